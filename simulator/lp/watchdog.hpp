// What the supervisor adds for a user's protocol, which may set timers and may be wrong.
//
// A timer that ran by itself would hide every stall, and with it the end of a pause, the growth of
// a buffer and the messages of other ranks. So timers expire only when the watchdog lets them.
#pragma once

#include "lp/lp.hpp"

namespace tryst::sim::detail {

class watchdog {
 public:
  watchdog(const lp_context& all, const lp_list& own) noexcept : all_(all), own_(own) {}

  /// Collective. Call at a stall, while nothing runs. Without it, the rest says that all is well.
  /// Throws if control messages have gone round for too long with no effect.
  void observe();

  /// No event has been processed, and no clock moved, since the stall before.
  bool is_idle() const noexcept { return idle_stalls_ > 0; }
  /// That has been so for too long to believe that timers or wake-ups will change it.
  bool has_given_up() const noexcept {
    return idle_stalls_ > 10'000 + 10 * std::uint64_t{all_.run.processes.size()};
  }
  /// A timer is set on some rank, and is still worth waiting for.
  bool has_timer() const noexcept { return to_timer_ != duration::max() && !has_given_up(); }
  /// Moves the time on to the earliest timer of any rank.
  void let_timer_expire() const { sleep_for(to_timer_); }

 private:
  using duration = tryst::detail::duration;

  const lp_context& all_;
  const lp_list& own_;
  /// Of this rank.
  std::optional<std::uint64_t> progress_;
  std::uint64_t idle_stalls_ = 0;
  /// Those that this rank had sent at the last stall that found progress.
  std::uint64_t controls_before_ = 0;
  duration to_timer_ = duration::max();
};

}  // namespace tryst::sim::detail
