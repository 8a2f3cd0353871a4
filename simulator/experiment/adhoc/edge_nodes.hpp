// The node kinds that stand at the edge of a region: a tap observes a link, a feed makes the jobs
// of a link that comes from outside, and a sensor is a feed that takes over from a source.
#pragma once

#include "experiment/adhoc/consensus.hpp"
#include "nodes/savable.hpp"

namespace tryst::sim::detail {

/// The jobs that a tap saw in some time, each with the gap since the job before it. Leaving out the
/// first job's gap would make the rates that readers use about 1% too high.
struct passings {
  double count = 0;
  /// Of the gaps, in the model's unit.
  double sum = 0;
  double squares = 0;

  void add(const passings& more) noexcept {
    count += more.count;
    sum += more.sum;
    squares += more.squares;
  }
};

class tap_node final : public capable<node, copied<tap_node>> {
 public:
  using capable::capable;

  /// Since the last call.
  passings take() noexcept { return std::exchange(seen_, {}); }
  /// Of the latest three jobs, newest first, or 0.
  const std::array<tick, 3>& latest() const noexcept { return latest_; }

 private:
  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override;

  passings seen_;
  std::array<tick, 3> latest_{};
};

/// Draws gaps of mean 1, and runs through them at its rate. So a change of rate takes effect at
/// once, on what is left of the gap under way. Until it is first set, it passes on any jobs that
/// come to it, and from then on it discards them.
class feed_node final : public capable<node, copied<feed_node>> {
 public:
  feed_node(const node_setup& setup, double rate);

  /// From `now` on. `shape` is that of gamma gaps: 1 for exponential, and infinite for even ones.
  void set(tick now, double rate, double shape);

 private:
  void on_start(outbox& /*out*/) override { draw_gap(); }
  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override;
  void on_wake(outbox& out) override;
  void draw_gap();
  void schedule(tick now);

  double rate_;
  bool is_set_ = false;
  double shape_ = 1;
  duration gaps_;
  std::uint64_t made_ = 0;
  /// What was left of the gap at `since_`.
  double left_ = 0;
  tick since_ = 0;
};

kind tap_kind();
/// `job_class` must outlive it.
kind feed_kind(double rate, std::string_view job_class);
kind sensor_kind(std::string_view job_class);

}  // namespace tryst::sim::detail
