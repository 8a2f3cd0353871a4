#include "platform/watch_list.hpp"

#include <sys/epoll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>

#include "platform/owned_descriptor.hpp"

namespace tryst::platform {

struct watch_list::state {
  owned_descriptor epoll{epoll_create1(EPOLL_CLOEXEC)};
  owned_descriptor bell{eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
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
  return epoll_ctl(state_->epoll.get(), EPOLL_CTL_ADD, wanted.descriptor, &request) == 0 ||
         epoll_ctl(state_->epoll.get(), EPOLL_CTL_MOD, wanted.descriptor, &request) == 0;
}

void watch_list::forget(int descriptor) noexcept {
  epoll_ctl(state_->epoll.get(), EPOLL_CTL_DEL, descriptor, nullptr);
}

std::span<readiness> watch_list::wait(std::span<readiness> room,
                                      std::optional<std::chrono::milliseconds> time_out) noexcept {
  std::array<epoll_event, 64> events{};
  const int count =
      epoll_wait(state_->epoll.get(), events.data(),
                 static_cast<int>(std::min(events.size(), room.size())), as_argument(time_out));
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
