#pragma once

#include <vector>

#include "statistics/node_statistics.hpp"

namespace tryst::sim::detail {

/// Visits whose departures are known but in no order. Rather than sort them, it enters all that
/// are past whenever their number has doubled.
class open_visits {
 public:
  /// Returns whether it has just entered those past, so that `size` is the jobs present.
  bool add(const visit& stay, tick now, node_statistics& stats) {
    // Unlike `push_back`, this needs no copy on the stack, which would be slow to read back.
    visits_.emplace_back() = stay;
    if (visits_.size() < sweep_at_) [[likely]] {
      return false;
    }
    sweep(now, stats);
    return true;
  }

  void persist(archive& saved) { saved(visits_, sweep_at_); }
  std::size_t size() const noexcept { return visits_.size(); }
  auto begin() const noexcept { return visits_.begin(); }
  auto end() const noexcept { return visits_.end(); }

 private:
  [[gnu::noinline, gnu::flatten]] void sweep(tick now, node_statistics& stats) {
    // Which visits are past is a coin toss, so they are parted without a branch.
    std::size_t kept = 0;
    for (visit& each : visits_) {
      const bool present = each.departs > now;
      std::swap(visits_[kept], each);
      kept += static_cast<std::size_t>(present);
    }
    for (std::size_t index = kept; index < visits_.size(); ++index) stats.left(visits_[index]);
    visits_.resize(kept);
    sweep_at_ = 2 * kept + 4;
  }

  std::vector<visit> visits_;
  std::size_t sweep_at_ = 4;
};

}  // namespace tryst::sim::detail
