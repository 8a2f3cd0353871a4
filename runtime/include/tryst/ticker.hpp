#pragma once

#include <tryst/detail/guard.hpp>
#include <tryst/time.hpp>

namespace tryst {

namespace detail {
struct tick_event;
}

/// Ticks at every whole number of periods after it was made, so it does not drift. Ticks that pass
/// while nobody waits count as one. It is for one process at a time.
class ticker {
 public:
  template <class Rep, class Period>
  explicit ticker(std::chrono::duration<Rep, Period> period,
                  detail::site where = detail::site::here())
      : period_(detail::to_duration(period)) {
    start(where);
  }

  /// Waits for the next tick.
  void wait(detail::site where = detail::site::here()) {
    sleep_until(next_, where);
    advance();
  }

 private:
  friend detail::tick_event;
  void start(detail::site where);
  void advance() noexcept;

  detail::duration period_;
  detail::time_point next_;
};

struct detail::tick_event {
  ticker* source;
  site where;
  void describe(offer& out) const noexcept { offer_timer(out, source->next_, where); }
  void happened() const noexcept { source->advance(); }
};

/// Ready at the next tick.
template <std::invocable Handler = detail::no_handler>
auto on_tick(ticker& source, Handler handler = {}, detail::site where = detail::site::here()) {
  return detail::event_guard<Handler, detail::tick_event>({&source, where}, std::move(handler));
}

}  // namespace tryst
