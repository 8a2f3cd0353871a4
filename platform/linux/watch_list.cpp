#include "platform/watch_list.hpp"

#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>

#include "platform/owned_descriptor.hpp"

namespace tryst::platform {

struct watch_list::state {
  owned_descriptor epoll{epoll_create1(EPOLL_CLOEXEC)};
  owned_descriptor bell{eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};

  /// The bell may have been given the number of a descriptor that was closed just before.
  bool watch(epoll_event& request) const noexcept {
    const int number = request.data.fd;
    return number != bell.get() && (epoll_ctl(epoll.get(), EPOLL_CTL_ADD, number, &request) == 0 ||
                                    epoll_ctl(epoll.get(), EPOLL_CTL_MOD, number, &request) == 0);
  }
};

watch_list::watch_list() : state_(std::make_unique<state>()) {
  epoll_event rung{.events = EPOLLIN, .data = {.fd = state_->bell.get()}};
  if (epoll_ctl(state_->epoll.get(), EPOLL_CTL_ADD, state_->bell.get(), &rung) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot watch descriptors");
}

watch_list::~watch_list() = default;

bool watch_list::watch_once(readiness wanted) noexcept {
  epoll_event request{.events = EPOLLONESHOT, .data = {.fd = wanted.descriptor}};
  if (wanted.readable) request.events |= EPOLLIN;
  if (wanted.writable) request.events |= EPOLLOUT;
  return state_->watch(request);
}

bool watch_list::watch_changes(int descriptor) noexcept {
  epoll_event request{.events = EPOLLIN | EPOLLOUT | EPOLLET, .data = {.fd = descriptor}};
  return state_->watch(request);
}

void watch_list::forget(int descriptor) noexcept {
  if (descriptor == state_->bell.get()) return;
  epoll_ctl(state_->epoll.get(), EPOLL_CTL_DEL, descriptor, nullptr);
}

std::span<readiness> watch_list::wait(std::span<readiness> room,
                                      std::optional<std::chrono::nanoseconds> time_out) noexcept {
  using std::chrono::milliseconds;
  // `epoll_wait` counts whole milliseconds, so the last part of a wait is left to `ppoll`.
  const int whole = time_out ? as_argument(std::chrono::floor<milliseconds>(*time_out)) : -1;
  if (whole == 0 && time_out->count() > 0) {
    pollfd all{.fd = state_->epoll.get(), .events = POLLIN, .revents = 0};
    const timespec rest{.tv_sec = 0, .tv_nsec = time_out->count()};
    if (ppoll(&all, 1, &rest, nullptr) <= 0) return {};
  }
  std::array<epoll_event, most_reports> events;
  const int count = epoll_wait(state_->epoll.get(), events.data(),
                               static_cast<int>(std::min(events.size(), room.size())), whole);
  std::size_t filled = 0;
  for (const epoll_event& each : std::span(events.data(), events.data() + std::max(count, 0))) {
    if (each.data.fd == state_->bell.get()) {
      eventfd_t rings = 0;
      eventfd_read(state_->bell.get(), &rings);
    } else {
      room[filled++] = {.descriptor = each.data.fd,
                        .readable = (each.events & (EPOLLIN | EPOLLERR | EPOLLHUP)) != 0,
                        .writable = (each.events & (EPOLLOUT | EPOLLERR | EPOLLHUP)) != 0};
    }
  }
  return room.first(filled);
}

void watch_list::interrupt() noexcept { eventfd_write(state_->bell.get(), 1); }

}  // namespace tryst::platform
