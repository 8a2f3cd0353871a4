// `poll` takes a copy of the list, so a change during a wait interrupts it. `mutex` guards all but
// `polled`, which is the waiting thread's own.
#include "platform/watch_list.hpp"

#include <fcntl.h>
#include <poll.h>

#include <array>
#include <map>
#include <mutex>
#include <new>
#include <vector>

#include "platform/owned_descriptor.hpp"

namespace tryst::platform {
namespace {

/// Both ends are -1 if there can be no pipe.
std::array<int, 2> open_pipe_that_never_blocks() noexcept {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) return {-1, -1};
  for (const int end : ends) {
    fcntl(end, F_SETFD, FD_CLOEXEC);
    fcntl(end, F_SETFL, O_NONBLOCK);
  }
  return ends;
}

}  // namespace

struct watch_list::state {
  struct request {
    short events;
    /// Whether the present wait is for this very request. If not, what it finds may be about an
    /// earlier file that had the same number.
    bool is_polled = false;
  };

  explicit state(std::array<int, 2> ends) : bell(ends[0]), bell_push(ends[1]) {}

  owned_descriptor bell;
  owned_descriptor bell_push;
  std::mutex mutex;
  std::map<int, request> requests;
  bool is_waiting = false;
  std::vector<pollfd> polled;
};

watch_list::watch_list() : state_(std::make_unique<state>(open_pipe_that_never_blocks())) {}

watch_list::~watch_list() = default;

bool watch_list::watch_once(readiness wanted) noexcept {
  const auto events =
      static_cast<short>((wanted.readable ? POLLIN : 0) | (wanted.writable ? POLLOUT : 0));
  const std::lock_guard locked(state_->mutex);
  try {
    state_->requests[wanted.descriptor] = {.events = events};
  } catch (const std::bad_alloc&) {
    return false;
  }
  if (state_->is_waiting) interrupt();
  return true;
}

bool watch_list::watch_changes(int /*descriptor*/) noexcept { return false; }

void watch_list::forget(int descriptor) noexcept {
  const std::lock_guard locked(state_->mutex);
  // While `poll` waits on a file, closing it has no effect on the other end.
  if (state_->requests.erase(descriptor) > 0 && state_->is_waiting) interrupt();
}

std::span<readiness> watch_list::wait(std::span<readiness> room,
                                      std::optional<std::chrono::nanoseconds> time_out) noexcept {
  std::vector<pollfd>& polled = state_->polled;
  std::unique_lock locked(state_->mutex);
  polled.assign(1, {.fd = state_->bell.get(), .events = POLLIN, .revents = 0});
  for (auto& [descriptor, request] : state_->requests) {
    polled.push_back({.fd = descriptor, .events = request.events, .revents = 0});
    request.is_polled = true;
  }
  state_->is_waiting = true;
  locked.unlock();
  const int count =
      poll(polled.data(), static_cast<nfds_t>(polled.size()),
           time_out ? as_argument(std::chrono::ceil<std::chrono::milliseconds>(*time_out)) : -1);
  locked.lock();
  state_->is_waiting = false;
  if (count <= 0) return {};

  if (polled.front().revents != 0) {
    std::array<char, 256> rings{};
    while (read(state_->bell.get(), rings.data(), rings.size()) > 0) continue;
  }
  std::size_t filled = 0;
  for (const pollfd& each : std::span(polled).subspan(1)) {
    if (each.revents == 0 || filled == room.size()) continue;
    const auto found = state_->requests.find(each.fd);
    if (found == state_->requests.end() || !found->second.is_polled) continue;
    state_->requests.erase(found);
    constexpr int broken = POLLERR | POLLHUP | POLLNVAL;
    room[filled++] = {.descriptor = each.fd,
                      .readable = (each.revents & (POLLIN | broken)) != 0,
                      .writable = (each.revents & (POLLOUT | broken)) != 0};
  }
  return room.first(filled);
}

void watch_list::interrupt() noexcept {
  // If the pipe is full, the bell is ringing already.
  [[maybe_unused]] const auto written = write(state_->bell_push.get(), "!", 1);
}

}  // namespace tryst::platform
