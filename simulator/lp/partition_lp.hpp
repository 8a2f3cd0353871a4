#pragma once

#include "engine/event_loop.hpp"
#include "lp/lp.hpp"
#include "partition/lookahead.hpp"

namespace tryst::sim::detail {

/// A logical process whose set is all the nodes of one processor. They share a pending event set,
/// and their jobs for each other processor go in batches. A batch also carries a lower bound.
class partition_lp final : public lp {
 public:
  /// `boundaries` match the outputs that will be added.
  partition_lp(lp_context& context, std::uint32_t process, std::vector<const boundary*> boundaries);

  stamp lower_bound(std::size_t output, stamp inputs) const override {
    return boundaries_[output]->lower_bound(nodes, next_, inputs);
  }
  stamp next_work() const override { return next_; }
  link_times times_of(std::size_t output) const override {
    return {0, boundaries_[output]->least_lookahead()};
  }
  void describe(detail::step& next, std::optional<std::size_t> null_output) const override;

  /// Moves its clock up to the least of its inputs' clocks, and runs events that come before that.
  /// Returns how many. It may leave some if that is `slice` or more.
  std::size_t run_safe_events();

  /// Long enough to spread the cost of a message, and short enough to keep the neighbours fed.
  static constexpr std::size_t slice = 384;

 private:
  static constexpr std::size_t longest_run = 256 * slice;

  void start() override;
  bool has_timer() const override { return !all.is_over(next_); }
  std::size_t step(input_port* input) override;
  void unpack(std::unique_ptr<std::vector<job_message>> batch, const wire& line);
  void send_batches();

  std::vector<const boundary*> boundaries_;
  event_loop events_;
  /// By output: the jobs that the events have made for it.
  std::vector<std::vector<job_message>*> leaving_;
  /// The stamp of the next event here.
  stamp next_;
  /// Emptied batches, kept so that sending allocates nothing.
  std::vector<std::unique_ptr<std::vector<job_message>>> spare_;
};

}  // namespace tryst::sim::detail
