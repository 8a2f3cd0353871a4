#pragma once

#include "base/min_heap.hpp"
#include "statistics/node_statistics.hpp"

namespace tryst::sim::detail {

/// For a node that is one server, but may have begun on several jobs. The statistics add up every
/// job's time in service. This takes off the overlap, which leaves the time with at least one.
class service_overlap {
 public:
  void begin(tick now, node_statistics& stats) {
    count_to(now, stats);
    ++in_service_;
  }

  /// One of the services ends at `departs`, which is now or later.
  void end(tick now, tick departs, node_statistics& stats) {
    count_to(now, stats);
    if (departs == now) {
      --in_service_;
    } else {
      ends_.push({departs});
    }
  }

  void count_to(tick time, node_statistics& stats) {
    for (; !ends_.empty() && ends_.top().time <= time; --in_service_)
      count_steady(ends_.pop().time, stats);
    count_steady(time, stats);
  }

 private:
  struct known_end {
    tick time;
    tick key() const noexcept { return time; }
  };

  void count_steady(tick to, node_statistics& stats) {
    if (in_service_ > 1 && to > counted_) stats.idle_though_started(counted_, to, in_service_ - 1);
    counted_ = to;
  }

  tick counted_ = 0;
  /// At the time `counted_`.
  std::uint64_t in_service_ = 0;
  min_heap<known_end> ends_;
};

}  // namespace tryst::sim::detail
