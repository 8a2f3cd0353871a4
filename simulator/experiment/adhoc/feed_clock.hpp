// How far a feed has come. That follows from its reports alone, and never from when they are read.
#pragma once

#include <algorithm>
#include <map>
#include <set>

#include "model/network.hpp"

namespace tryst::sim::detail {

/// A sensor is *due* one report's length after its last report, and every source is due at the
/// start. The clock waits for a sensor that is due, but only once.
class feed_clock {
 public:
  void expect(node_id source) { due_[source] = dues_.insert(1); }

  void note(node_id source, tick from, tick to) {
    latest_ = std::max(latest_, to);
    auto& due = due_.at(source);
    const tick next = std::max(*due, to + (to - from));
    dues_.erase(due);
    due = dues_.insert(next);
  }

  /// Nothing more is awaited up to this time.
  void close(tick time) noexcept {
    closed_ = std::max(closed_, time);
    latest_ = std::max(latest_, time);
  }

  /// The latest time that has been named.
  tick latest() const noexcept { return latest_; }
  /// Whether some sensor that is due by `latest` has yet to report.
  bool is_waiting() const {
    const auto next = dues_.upper_bound(closed_);
    return next != dues_.end() && *next <= latest_;
  }

 private:
  tick closed_ = 0;
  tick latest_ = 0;
  std::multiset<tick> dues_;
  std::map<node_id, std::multiset<tick>::const_iterator> due_;
};

}  // namespace tryst::sim::detail
