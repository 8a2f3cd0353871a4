// Bringing cancellation on, and holding it off.
#pragma once

#include <chrono>
#include <tryst/detail/offer.hpp>
#include <tryst/detail/returned.hpp>
#include <tryst/detail/task.hpp>

namespace tryst {

namespace detail {

void run_with_timeout(const task& work, duration limit);

/// While it lives, the process that made it is not cancelled.
class shield {
 public:
  explicit shield(site where);
  shield(const shield&) = delete;
  shield& operator=(const shield&) = delete;
  ~shield();

 private:
  bool was_cancelled_;
};

}  // namespace detail

/// Runs `function` as a process, and cancels it when `limit` has passed. Returns its result in a
/// `std::optional`, which is empty if it was cut short. If it has no result, returns whether it
/// finished.
template <class Rep, class Period, std::invocable Function>
auto with_timeout(std::chrono::duration<Rep, Period> limit, Function&& function,
                  detail::site where = detail::site::here()) {
  return detail::result_if_finished(function, [&](auto& body) {
    detail::task work(body, where);
    work.options = detail::task(function, where).options;
    detail::run_with_timeout(work, detail::to_duration(limit));
  });
}

/// Calls `function` as if this process had not been cancelled, and returns its result. A
/// cancellation from before or meanwhile takes effect at the first wait afterwards.
template <std::invocable Function>
decltype(auto) shielded(Function&& function, detail::site where = detail::site::here()) {
  const detail::shield held(where);
  return std::forward<Function>(function)();
}

}  // namespace tryst
