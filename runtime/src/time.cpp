#include <tryst/ticker.hpp>
#include <tryst/time.hpp>

#include "domain.hpp"
#include "misuse.hpp"
#include "waiting.hpp"

namespace tryst {
namespace {

template <class Limit>
void wait_for_timer(Limit limit, detail::site where) {
  detail::offer timer;
  detail::offer_timer(timer, limit, where);
  detail::select(&timer, 1, detail::preference::first);
}

}  // namespace

std::chrono::steady_clock::time_point now() {
  const detail::scheduler* here = detail::scheduler::current();
  return here != nullptr ? here->now() : std::chrono::steady_clock::now();
}

void yield(detail::site where) {
  detail::scheduler& here = detail::scheduler::of_caller(where);
  here.expire_timers();
  here.give_way();
  patience(here);
}

void sleep_until(std::chrono::steady_clock::time_point deadline, detail::site where) {
  wait_for_timer(deadline, where);
}

void detail::sleep(duration length, site where) {
  if (length == duration::zero()) return yield(where);
  wait_for_timer(length, where);
}

void detail::stall_before_timers(site where) {
  scheduler::of_caller(where).run().stalls_first = true;
}

detail::duration detail::time_to_next_timer(site where) {
  const domain& run = scheduler::of_caller(where).run();
  const time_point next = run.timer_at_stall();
  return next == never ? duration::max() : next - run.now();
}

void ticker::start(detail::site where) {
  if (period_ == detail::duration::zero()) {
    throw misuse(where, "the period of a ticker must be more than zero");
  }
  next_ = detail::later(now(), period_);
}

void ticker::advance() noexcept {
  const detail::time_point present = now();
  if (present >= next_) next_ = detail::later(present, period_ - (present - next_) % period_);
}

}  // namespace tryst
