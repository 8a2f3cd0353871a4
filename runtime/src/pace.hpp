#pragma once

#include <algorithm>
#include <tryst/detail/offer.hpp>

namespace tryst::detail {

/// How long a busy processor goes between looks at its timers, descriptors and other fibres.
inline constexpr duration turn = std::chrono::microseconds(50);

/// Reading the clock costs more than a switch or a send, so those are counted instead. This scales
/// the count so that it lasts about one turn.
class pace {
 public:
  /// Call when the last allowance has been used up.
  int next_allowance(time_point now, int most, bool virtual_time) noexcept {
    // Under virtual time the real clock must decide nothing.
    constexpr duration::rep virtual_turn = 1024;
    const duration::rep scaled =
        virtual_time ? virtual_turn : allowance_ * turn / std::max(now - since_, duration{1});
    allowance_ =
        static_cast<int>(std::clamp<duration::rep>(scaled, 1, std::min(2 * allowance_, most)));
    since_ = now;
    return allowance_;
  }

  /// Leaves the time until `now` out of the reckoning.
  void restart(time_point now) noexcept { since_ = now; }

 private:
  int allowance_ = 16;
  time_point since_ = std::chrono::steady_clock::now();
};

}  // namespace tryst::detail
