#pragma once

#include "base/min_heap.hpp"
#include "lp/lp.hpp"

namespace tryst::sim::detail {

/// The lower bound on time stamp (LBTS) of every input, while every logical process is blocked. It
/// follows each job and timer along its quickest paths (Dijkstra, 1959).
class lower_bounds {
 public:
  lower_bounds(const lp_context& all, const lp_list& members) : all_(all), members_(members) {}

  /// Collective. The copies of other ranks' ports must be up to date.
  void work_out();

  /// No job that the input has yet to use is earlier.
  stamp of(const wire& line) const noexcept { return bounds_[line.to][line.input]; }
  /// Whether a job is held, buffered or being offered on this input.
  bool has_job(const input_port& input) const noexcept;
  /// Whether any job or timer is left.
  bool has_work() const noexcept { return has_work_; }

 private:
  struct lowering {
    std::uint32_t process;
    std::uint32_t input;
    stamp bound;
  };

  struct bounded_process {
    stamp inputs;
    std::uint32_t index;

    stamp key() const noexcept { return inputs; }
  };

  void start_from_jobs();
  bool lower(const lowering& each);
  void pass_on(std::uint32_t index);
  void share();

  const lp_context& all_;
  const lp_list& members_;
  /// By process and input.
  std::vector<std::vector<stamp>> bounds_;
  /// By process, the least of those.
  std::vector<stamp> least_;
  min_heap<bounded_process> frontier_;
  /// For other ranks.
  std::vector<lowering> abroad_;
  bool has_work_ = false;
};

}  // namespace tryst::sim::detail
