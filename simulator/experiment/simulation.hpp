#pragma once

#include "experiment/plan.hpp"
#include "lp/stretch.hpp"

namespace tryst::sim::detail {

class race;
class visit_stream;

/// One replication. It has a protocol run its state on, stretch by stretch, and collects the
/// result.
///
/// Each rank that shares in it has one. What concerns all the nodes is collective.
class simulation {
 public:
  simulation(const plan& planned, monitor& watching, cluster& sharing = alone(),
             std::uint32_t replication = 0);
  simulation(const simulation&) = delete;
  simulation& operator=(const simulation&) = delete;
  ~simulation();

  /// Call before the first stretch. The recorder gets the first in which it finds anything to keep.
  void record_with(recorder& keeper) noexcept { wishes_.steps = &keeper; }
  /// Call before the first stretch. The visits then go to the monitor, once the stream has begun.
  void log_visits();
  /// Null unless they are logged.
  visit_stream* visits() const noexcept { return visits_.get(); }
  /// From now on, a request to stop is for the caller to act on, between stretches.
  void finish_every_stretch() noexcept { wishes_.can_be_stopped = false; }
  /// Runs on, up to `end`. There can be no more after a call that does not finish.
  status advance(tick end);

  std::uint64_t events() const;
  /// The time of the earliest job or timer that is left, or `never`.
  tick next_event() const { return -greatest(ranks, -state.next_event()); }
  /// Whether it ran out of jobs before its end. At the end none is kept, so that would say nothing.
  bool is_exhausted() const { return state.until < net.until && next_event() == never; }
  /// The time of the latest arrival, timer or departure that any node has dealt with.
  tick last_event() const;

  const strategy& way() const noexcept { return way_; }
  std::uint32_t rank_of(node_id id) const noexcept {
    return way_.places.rank_of(way_.places.processor_of(id));
  }
  /// Call on one rank. The costs go on from `earlier`, and those of the strategy before are
  /// returned.
  sync_cost switch_to(const strategy& next, sync_cost earlier);
  /// Only the first rank gets the figures. Those of the nodes may be left out, for `read_nodes`.
  result collect(bool with_nodes = true);
  /// Call after `collect`. What the first rank gets can read every node. On any other, destroying
  /// it waits until the first has destroyed its own. `keeper` must keep this simulation alive.
  std::shared_ptr<const node_result_source> read_nodes(std::shared_ptr<const void> keeper) const;

  const network& net;
  cluster& ranks;
  run_state state;

 private:
  void run_towards(tick end);
  void run_stretch(tick end, std::uint64_t effort);
  bool goes_on();
  bool marks_its_own_intervals() const;
  /// The last steps before the statistics are closed.
  void wind_up();

  strategy way_;
  /// Null unless the strategy may change.
  std::unique_ptr<race> race_;
  std::unique_ptr<visit_stream> visits_;
  monitor& watcher_;
  instruments::wishes wishes_;
  std::any workspace_;
  ending ending_;
  /// Set by `collect`: the end of the figures, and the time before which all events have run.
  tick end_time_ = 0;
  tick horizon_ = 0;
  double wall_seconds_ = 0;
};

}  // namespace tryst::sim::detail
