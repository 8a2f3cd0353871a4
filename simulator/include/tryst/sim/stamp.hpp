// Simulated time, as protocols see it.
#pragma once

#include <compare>
#include <limits>
#include <tryst/sim/detail/job_data.hpp>

namespace tryst::sim {

/// A time or a length of time, in whole units of the run's `resolution`.
using detail::tick;

namespace detail {

inline constexpr tick never = std::numeric_limits<tick>::max();
/// The latest time. A few of these can be summed before a tick wraps round.
inline constexpr tick last_tick = tick{1} << 61U;

/// `from + length` for a bound, in which anything beyond the last tick is `never`.
constexpr tick bound_after(tick from, tick length) noexcept {
  return from > last_tick || length > last_tick - from ? never : from + length;
}

}  // namespace detail

/// A time stamp: a tick, and a rank within it. Timers have rank 0, and an arrival has the rank of
/// its node. So an event's stamp is later than that of its cause at another node, even if no time
/// passes.
struct stamp {
  tick time = 0;
  std::uint32_t rank = 0;

  friend bool operator==(const stamp&, const stamp&) = default;
  // Inner loops compare stamps, and g++ leaves a defaulted comparison out of line in a large file.
  [[gnu::always_inline]] friend constexpr std::strong_ordering operator<=>(stamp a,
                                                                           stamp b) noexcept {
    return a.time != b.time ? a.time <=> b.time : a.rank <=> b.rank;
  }

  /// The start of a later tick, unless `length` is 0. Nothing comes after `end_of_time`.
  friend constexpr stamp operator+(stamp from, tick length) noexcept {
    return length == 0 ? from : stamp{detail::bound_after(from.time, length)};
  }
};

inline constexpr stamp end_of_time{detail::never, 0};

}  // namespace tryst::sim
