#pragma once

#include <cmath>
#include <tryst/sim/stamp.hpp>

namespace tryst::sim::detail {

/// Sums of ticks over all the jobs of a run.
__extension__ using wide = __int128;

/// Converts between ticks and the model's unit of time.
class timebase {
 public:
  explicit timebase(double resolution) noexcept : ticks_per_unit_(1 / resolution) {
    // 1 / 1e-5 is not quite 100000 in binary.
    const double whole = std::round(ticks_per_unit_);
    if (std::abs(ticks_per_unit_ - whole) < 1e-12 * whole) ticks_per_unit_ = whole;
  }

  /// Rounds a length of 0 or more to the nearest tick. One too long comes out above `last_tick`.
  tick to_ticks(double length) const noexcept {
    const double ticks = length * ticks_per_unit_ + 0.5;
    return ticks <= static_cast<double>(last_tick) ? static_cast<tick>(ticks) : last_tick + 1;
  }

  template <class Ticks>
  double to_units(Ticks ticks) const noexcept {
    return static_cast<double>(ticks) / ticks_per_unit_;
  }

  double ticks_per_unit() const noexcept { return ticks_per_unit_; }

 private:
  double ticks_per_unit_;
};

}  // namespace tryst::sim::detail
