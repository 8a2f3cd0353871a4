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
}

/// Suspends this process for at least `length`.
template <class Rep, class Period>
void sleep_for(std::chrono::duration<Rep, Period> length,
               detail::site where = detail::site::here()) {
  detail::sleep(detail::to_duration(length), where);
}

}  // namespace tryst
