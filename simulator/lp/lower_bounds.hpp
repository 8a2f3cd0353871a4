#pragma once

#include <map>

#include "base/min_heap.hpp"
#include "lp/lp.hpp"

namespace tryst::sim::detail {

/// The lower bound on time stamp (LBTS) of every input, while every logical process is blocked. It
/// follows each job and timer along its quickest paths (Dijkstra, 1959). Each rank works out the
/// bounds of its own inputs, and tells its neighbours of the paths that lead to them.
class lower_bounds {
 public:
  /// A path may cross every rank, and each crossing takes a turn. `quick` stops after a number of
  /// turns that is logarithmic in the ranks. Its bounds are safe, but some may be too low.
  enum class care : std::uint8_t { quick, exact };

  lower_bounds(const lp_context& all, const lp_list& own) : all_(all), own_(own) {}

  /// Collective.
  void work_out(care wanted);
  bool is_exact() const noexcept { return is_exact_; }

  /// No job that the input has yet to use is earlier.
  static stamp of(const wire& line) noexcept { return line.bound; }
  /// Whether a job is held, buffered or being offered on this input.
  bool has_job(const input_port& input) const noexcept;
  /// Whether any job or timer is left, on any rank.
  bool has_work() const noexcept { return has_work_; }

 private:
  /// For an input of another rank.
  template <class T>
  struct news {
    std::uint32_t process;
    std::uint32_t input;
    T value;
  };
  template <class T>
  using news_by_rank = std::map<std::uint32_t, std::vector<news<T>>>;

  struct bounded_process {
    stamp inputs;
    lp* process;

    stamp key() const noexcept { return inputs; }
  };

  void learn_of_jobs_posted();
  void start_from_jobs();
  void lower(wire& line, stamp bound);
  void pass_on(const lp& sender);
  void cap_at(stamp limit);
  wire& wire_to(std::uint32_t process, std::uint32_t input) const;

  const lp_context& all_;
  const lp_list& own_;
  min_heap<bounded_process> frontier_;
  news_by_rank<stamp> abroad_;
  /// The earliest of those.
  tick least_abroad_ = never;
  bool has_work_ = false;
  bool is_exact_ = true;
};

}  // namespace tryst::sim::detail
