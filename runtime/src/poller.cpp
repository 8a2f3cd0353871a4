#include "poller.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <system_error>
#include <tryst/blocking.hpp>

#include "misuse.hpp"
#include "waiting.hpp"

namespace tryst {
namespace detail {
namespace {

std::uint32_t events_of(const offer& wanted) noexcept {
  return wanted.kind == action::readable ? EPOLLIN : EPOLLOUT;
}

void wait_for_descriptor(action kind, int descriptor, site where) {
  offer wanted{};
  wanted.kind = kind;
  wanted.descriptor = descriptor;
  wanted.where = where;
  select(&wanted, 1, preference::first);
}

}  // namespace

poller::owned_descriptor::owned_descriptor(int number) : number_(number) {
  if (number < 0)
    throw std::system_error(errno, std::generic_category(), "cannot watch descriptors");
}

poller::owned_descriptor::~owned_descriptor() { close(number_); }

poller::poller() : epoll_(epoll_create1(EPOLL_CLOEXEC)), stop_(eventfd(0, EFD_CLOEXEC)) {
  epoll_event stopping{.events = EPOLLIN, .data = {.fd = stop_.get()}};
  epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, stop_.get(), &stopping);
  thread_ = std::thread([this] { serve(); });
}

poller::~poller() {
  eventfd_write(stop_.get(), 1);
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
    epoll_ctl(epoll_.get(), EPOLL_CTL_DEL, each.descriptor, nullptr);
  }
}

/// One shot, because a descriptor stays ready until the woken process has got round to it.
void poller::arm(int descriptor) noexcept {
  epoll_event wanted{.events = EPOLLONESHOT, .data = {.fd = descriptor}};
  for (const offer& each : waiters_[descriptor]) {
    if (each.owner->state.load() == wait_state::open) wanted.events |= events_of(each);
  }
  if (wanted.events == EPOLLONESHOT) return;
  if (epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, descriptor, &wanted) != 0 &&
      epoll_ctl(epoll_.get(), EPOLL_CTL_MOD, descriptor, &wanted) != 0) {
    fire(descriptor, EPOLLERR);  // so that the waiters' own calls report what is wrong
  }
}

void poller::fire(int descriptor, std::uint32_t events) noexcept {
  for (offer& each : waiters_[descriptor]) {
    if ((events & (events_of(each) | EPOLLERR | EPOLLHUP)) != 0 && claim(*each.owner)) {
      each.owner->fired = &each;
      wake_elsewhere(*each.owner);
    }
  }
}

void poller::serve() noexcept {
  std::array<epoll_event, 64> events{};
  for (;;) {
    const int count = epoll_wait(epoll_.get(), events.data(), events.size(), -1);
    const std::lock_guard locked(mutex_);
    for (const epoll_event& each : std::span(events.data(), events.data() + std::max(count, 0))) {
      const int descriptor = each.data.fd;
      if (descriptor == stop_.get()) return;
      if (!waiters_.contains(descriptor)) continue;
      fire(descriptor, each.events);
      arm(descriptor);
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
