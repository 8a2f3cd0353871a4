#include "poller.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <array>
#include <tryst/blocking.hpp>

#include "misuse.hpp"
#include "waiting.hpp"

namespace tryst {
namespace detail {
namespace {

void wait_for_descriptor(action kind, int descriptor, site where) {
  offer wanted{};
  wanted.kind = kind;
  wanted.descriptor = descriptor;
  wanted.where = where;
  select(&wanted, 1, preference::first);
}

}  // namespace

poller::poller() : thread_([this] { serve(); }) {}

poller::~poller() {
  {
    const std::lock_guard locked(mutex_);
    stopping_ = true;
  }
  watched_.interrupt();
  thread_.join();
}

bool poller::is_ready(const offer& wanted) {
  const short events = wanted.kind == action::readable ? POLLIN : POLLOUT;
  pollfd query{.fd = wanted.descriptor, .events = events, .revents = 0};
  const bool ready = poll(&query, 1, 0) > 0;
  if (wanted.descriptor < 0 || (query.revents & POLLNVAL) != 0) {
    throw misuse(wanted.where, fmt::format("file descriptor {} is not open", wanted.descriptor));
  }
  return ready;
}

void poller::watch(std::span<offer> offers) noexcept {
  const std::lock_guard locked(mutex_);
  for (offer& each : offers) {
    if (!is_on_descriptor(each)) continue;
    waiters_[each.descriptor].push_back(each);
    arm(each.descriptor);
  }
}

void poller::forget(std::span<offer> offers) noexcept {
  const std::lock_guard locked(mutex_);
  for (const offer& each : offers) {
    if (!is_on_descriptor(each)) continue;
    each.unlink();
    if (!waiters_[each.descriptor].empty()) continue;
    waiters_.erase(each.descriptor);
    watched_.forget(each.descriptor);
  }
}

/// One shot, because a descriptor stays ready until the woken process has got round to it.
void poller::arm(int descriptor) noexcept {
  platform::readiness wanted{.descriptor = descriptor};
  for (const offer& each : waiters_[descriptor]) {
    if (each.owner->state.load() != wait_state::open) continue;
    (each.kind == action::readable ? wanted.readable : wanted.writable) = true;
  }
  if (!wanted.readable && !wanted.writable) return;
  if (!watched_.watch_once(wanted))
    fire(wanted);  // so that the waiters' own calls report the fault
}

void poller::fire(platform::readiness found) noexcept {
  for (offer& each : waiters_[found.descriptor]) {
    if ((each.kind == action::readable ? found.readable : found.writable) && claim(*each.owner)) {
      each.owner->fired = &each;
      wake_elsewhere(*each.owner);
    }
  }
}

void poller::serve() noexcept {
  std::array<platform::readiness, 64> room{};
  for (;;) {
    const std::span<platform::readiness> reports = watched_.wait(room);
    const std::lock_guard locked(mutex_);
    if (stopping_) return;
    for (const platform::readiness found : reports) {
      if (!waiters_.contains(found.descriptor)) continue;
      fire(found);
      arm(found.descriptor);
    }
  }
}

}  // namespace detail

void wait_readable(int descriptor, detail::site where) {
  detail::wait_for_descriptor(detail::action::readable, descriptor, where);
}

void wait_writable(int descriptor, detail::site where) {
  detail::wait_for_descriptor(detail::action::writable, descriptor, where);
}

}  // namespace tryst
