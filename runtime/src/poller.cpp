#include "poller.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <algorithm>
#include <tryst/blocking.hpp>
#include <tryst/detail/guard.hpp>

#include "fibre_census.hpp"
#include "host_loop.hpp"
#include "misuse.hpp"
#include "open_file.hpp"
#include "platform/platform.hpp"
#include "waiting.hpp"

namespace tryst {
namespace detail {
namespace {

void wait_for_descriptor(action kind, int descriptor, site where) {
  offer wanted = descriptor_event(kind, descriptor, where).event;
  select(&wanted, 1, preference::first);
}

void end_wait_on(offer& wanted) noexcept {
  if (!claim(*wanted.owner)) return;
  wanted.owner->fired = &wanted;
  wanted.owner->home->make_ready(*wanted.owner);
}

}  // namespace

poller::~poller() {
  if (!lookout_.joinable()) return;
  {
    const std::lock_guard locked(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  interrupt();
  lookout_.join();
}

bool poller::is_ready(const offer& wanted) {
  std::unique_lock<std::mutex> locked;
  if (wanted.file != nullptr) {
    locked = std::unique_lock(wanted.file->mutex);
    if (wanted.file->is_closed) {
      report_file_error(closed_by_owner, "wait for", wanted.descriptor, wanted.where);
      return true;
    }
  }
  const short events = wanted.kind == action::readable ? POLLIN : POLLOUT;
  pollfd query{.fd = wanted.descriptor, .events = events, .revents = 0};
  const bool ready = ::poll(&query, 1, 0) > 0;
  if (wanted.descriptor < 0 || (query.revents & POLLNVAL) != 0) {
    throw misuse(wanted.where, fmt::format("file descriptor {} is not open", wanted.descriptor));
  }
  return ready;
}

void poller::watch(offer& wanted) noexcept {
  const auto number = static_cast<std::size_t>(wanted.descriptor);
  while (entries_.size() <= number) entries_.emplace_back();
  entry& watching = entries_[number];
  watching.waiters.push_back(wanted);
  ++waiters_;
  wanted.file != nullptr ? watch_file(watching, wanted) : watch_once(watching, wanted.descriptor);
}

void poller::watch_file(entry& watching, offer& wanted) noexcept {
  open_file& file = *wanted.file;
  const std::lock_guard locked(file.mutex);
  if (file.is_closed) return end_wait_on(wanted);
  file.waiters.push_back(&wanted);
  if (watching.edges_of == file.serial) return;
  std::erase_if(file.watchers, [&](const auto& each) {
    return each.expired() || !(each.owner_before(watched_) || watched_.owner_before(each));
  });
  file.watchers.emplace_back(watched_);
  if (&watching.waiters.front() == &wanted && watched_->watch_changes(file.number)) {
    watching.edges_of = file.serial;
  } else {
    watch_once(watching, file.number);
  }
}

/// One shot, because a descriptor stays ready until the woken process has got round to it.
void poller::watch_once(entry& watching, int descriptor) noexcept {
  platform::readiness wanted{.descriptor = descriptor};
  for (const offer& each : watching.waiters) {
    if (each.owner->state.load() != wait_state::open) continue;
    (each.kind == action::readable ? wanted.readable : wanted.writable) = true;
  }
  if (!wanted.readable && !wanted.writable) return;
  watching.edges_of = 0;
  // If it cannot be watched, the waiters' own calls will report the fault.
  if (!watched_->watch_once(wanted)) fire(watching, wanted);
}

void poller::forget(offer& wanted) noexcept {
  wanted.unlink();
  --waiters_;
  if (wanted.file != nullptr) {
    const std::lock_guard locked(wanted.file->mutex);
    std::erase(wanted.file->waiters, &wanted);
  }
  const entry& watching = entries_[static_cast<std::size_t>(wanted.descriptor)];
  if (watching.waiters.empty() && watching.edges_of == 0) watched_->forget(wanted.descriptor);
}

void poller::fire(entry& watching, platform::readiness found) noexcept {
  for (offer& each : watching.waiters) {
    if (each.kind == action::readable ? found.readable : found.writable) end_wait_on(each);
  }
}

bool poller::poll() noexcept {
  if (lookout_is_out_ || !has_waiters()) return false;
  reports_ = watched_->wait(room_, duration::zero());
  const bool any = !reports_.empty();
  deliver();
  return any;
}

bool poller::prepare_for_sleep() noexcept {
  if (lookout_is_out_ || !has_waiters()) return false;
  may_sleep_long_ = !thread_has_other_fibres();
  return may_sleep_long_ || !send_lookout();
}

void poller::wait(time_point deadline) noexcept {
  std::optional<duration> limit;
  if (deadline != never) limit = deadline - std::chrono::steady_clock::now();
  constexpr duration nap = std::chrono::milliseconds(1);
  if (!may_sleep_long_) limit = std::min(limit.value_or(nap), nap);
  reports_ = watched_->wait(room_, limit);
}

void poller::deliver() noexcept {
  for (const platform::readiness found : std::exchange(reports_, {})) {
    entry& watching = entries_[static_cast<std::size_t>(found.descriptor)];
    fire(watching, found);
    if (watching.edges_of == 0) watch_once(watching, found.descriptor);
  }
}

bool poller::send_lookout() noexcept {
  try {
    if (!lookout_.joinable()) lookout_ = platform::start_thread([this] { keep_lookout(); });
  } catch (const std::exception&) {
    return false;
  }
  lookout_is_out_ = true;
  lookout_back_.prepare<&poller::on_lookout_back>(*this);
  const std::lock_guard locked(mutex_);
  is_wanted_ = true;
  changed_.notify_one();
  return true;
}

void poller::keep_lookout() noexcept {
  for (;;) {
    {
      std::unique_lock locked(mutex_);
      changed_.wait(locked, [this] { return stopping_ || is_wanted_; });
      if (stopping_) return;
      is_wanted_ = false;
    }
    reports_ = watched_->wait(room_);
    host_.post(lookout_back_);
  }
}

void poller::on_lookout_back() {
  lookout_is_out_ = false;
  deliver();
}

}  // namespace detail

void wait_readable(int descriptor, detail::site where) {
  detail::wait_for_descriptor(detail::action::readable, descriptor, where);
}

void wait_writable(int descriptor, detail::site where) {
  detail::wait_for_descriptor(detail::action::writable, descriptor, where);
}

}  // namespace tryst
