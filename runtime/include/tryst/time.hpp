#pragma once

#include <chrono>
#include <tryst/detail/offer.hpp>

namespace tryst {

/// The steady clock, or the run's own clock under virtual time.
std::chrono::steady_clock::time_point now();

/// Lets the other ready processes of this processor run.
void yield(detail::site where = detail::site::here());

/// Suspends this process until `deadline`.
void sleep_until(std::chrono::steady_clock::time_point deadline,
                 detail::site where = detail::site::here());

namespace detail {
void sleep(duration length, site where);

/// Under virtual time: from now on an `on_stall` guard fires before the time moves. So a timer
/// expires only while no process waits for a stall.
void stall_before_timers(site where = site::here());
/// Call at such a stall. Gives the time until the earliest timer, or `duration::max()`.
duration time_to_next_timer(site where = site::here());
}  // namespace detail

/// Suspends this process for at least `length`.
template <class Rep, class Period>
void sleep_for(std::chrono::duration<Rep, Period> length,
               detail::site where = detail::site::here()) {
  detail::sleep(detail::to_duration(length), where);
}

}  // namespace tryst
