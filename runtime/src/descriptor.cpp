#include <fcntl.h>
#include <fmt/format.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <tryst/descriptor.hpp>
#include <tryst/time.hpp>

#include "host_loop.hpp"
#include "misuse.hpp"
#include "open_file.hpp"
#include "platform/platform.hpp"
#include "poller.hpp"
#include "waiting.hpp"

namespace tryst {
namespace detail {
namespace {

/// Takes over a number that is already non-blocking, and closes it if this throws.
std::shared_ptr<open_file> take_over(int number, bool is_socket) {
  static std::atomic<std::uint64_t> files_opened{0};
  try {
    auto file = std::make_shared<open_file>();
    file->number = number;
    file->serial = ++files_opened;
    file->is_socket = is_socket;
    return file;
  } catch (...) {
    ::close(number);
    throw;
  }
}

/// A share of its own, because the descriptor may be destroyed while the caller waits.
std::shared_ptr<open_file> share_of(const std::shared_ptr<open_file>& file, site where) {
  if (!file) {
    throw misuse(where, "this descriptor is empty: it was made by default, or has been moved from");
  }
  return file;
}

offer offer_on(open_file& file, action kind, site where) noexcept {
  offer made{};
  made.kind = kind;
  made.file = &file;
  made.descriptor = file.number;
  made.where = where;
  return made;
}

/// Call just after a call has failed for want of data or room. Returns false if it was given up.
bool wait_for_change(scheduler& here, offer wanted, time_point patience) {
  poller& watcher = here.driver().descriptors();
  here.prepare_timer();
  wanted.owner = here.running;
  open_wait(*wanted.owner, true);
  watcher.watch(wanted);
  wait_note note;
  note.offers = &wanted;
  note.count = 1;
  note.where = wanted.where;
  note.external = true;
  const outcome result = here.block(note, patience, true);
  watcher.forget(wanted);
  return result != outcome::given_up;
}

struct attempt {
  ssize_t result;
  int error;  ///< 0 on success.
};

template <class Call>
attempt try_once(open_file& file, Call call) {
  const std::lock_guard locked(file.mutex);
  if (file.is_closed) return {-1, closed_by_owner};
  const ssize_t result = call(file.number);
  return {result, result < 0 ? errno : 0};
}

/// Repeats a system call until it needs no wait. Returns its result, or -1 if the process is
/// cancelled and cannot be told of a failure.
template <class Call>
ssize_t complete(open_file& file, action kind, const char* name, site where, Call call) {
  scheduler& here = scheduler::of_caller(where);
  for (;;) {
    const time_point limit = patience(here);
    const auto [result, error] = try_once(file, call);
    if (error == 0) return here.spend(), result;
    if (error == EINTR) continue;
    if (error != EAGAIN) return report_file_error(error, name, file.number, where), -1;
    if (!wait_for_change(here, offer_on(file, kind, where), limit)) return -1;
  }
}

/// Only a socket can be told not to raise SIGPIPE, so this blocks the signal and takes it back.
ssize_t write_without_signal(int number, const void* bytes, std::size_t count) noexcept {
  sigset_t broken_pipe;
  sigset_t before;
  sigemptyset(&broken_pipe);
  sigaddset(&broken_pipe, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);
  const ssize_t result = ::write(number, bytes, count);
  const int cause = errno;
  if (sigset_t pending; result < static_cast<ssize_t>(count) &&
                        sigismember(&before, SIGPIPE) == 0 && sigpending(&pending) == 0 &&
                        sigismember(&pending, SIGPIPE) == 1) {
    int taken = 0;
    sigwait(&broken_pipe, &taken);
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  errno = cause;
  return result;
}

ssize_t result_of_connecting(int number) noexcept {
  int error = 0;
  socklen_t length = sizeof error;
  if (getsockopt(number, SOL_SOCKET, SO_ERROR, &error, &length) != 0) return -1;
  errno = error;
  return error == 0 ? 0 : -1;
}

}  // namespace

void report_file_error(int cause, const char* call, int number, site where) {
  if (must_not_throw()) return;
  const bool is_closed = cause == closed_by_owner;
  throw std::system_error(is_closed ? EBADF : cause, std::generic_category(),
                          fmt::format("{}: cannot {} file descriptor {}{}", to_string(where), call,
                                      number, is_closed ? ", which has been closed" : ""));
}

file_event::file_event(const descriptor& file, action kind, site where) noexcept
    : file_(file.file_), kind_(kind), where_(where) {}

void file_event::describe(offer& out) const noexcept {
  out = file_ ? offer_on(*file_, kind_, where_) : event(action::disabled, where_).event;
}

}  // namespace detail

using detail::action;

descriptor::descriptor(int number, detail::site where) {
  struct stat status {};
  const int flags = number < 0 || fstat(number, &status) != 0 ? -1 : fcntl(number, F_GETFL);
  if (flags < 0 || fcntl(number, F_SETFL, flags | O_NONBLOCK) != 0) {
    const int cause = errno != 0 ? errno : EBADF;
    if (flags >= 0) ::close(number);
    throw std::system_error(
        cause, std::generic_category(),
        fmt::format("{}: cannot make a descriptor of the number {}", to_string(where), number));
  }
  file_ = detail::take_over(number, S_ISSOCK(status.st_mode));
}

descriptor& descriptor::operator=(descriptor&& other) noexcept {
  if (this != &other) {
    close();
    file_ = std::move(other.file_);
  }
  return *this;
}

std::size_t descriptor::read(void* into, std::size_t most, detail::site where) const {
  const auto file = detail::share_of(file_, where);
  const ssize_t count = detail::complete(*file, action::readable, "read", where, [&](int from) {
    // For a socket this is quicker than `read`, which goes by way of the file system.
    return file->is_socket ? recv(from, into, most, 0) : ::read(from, into, most);
  });
  return static_cast<std::size_t>(std::max<ssize_t>(count, 0));
}

void descriptor::write(const void* bytes, std::size_t count, detail::site where) const {
  const auto file = detail::share_of(file_, where);
  const auto* rest = static_cast<const char*>(bytes);
  do {
    const ssize_t written = detail::complete(*file, action::writable, "write", where, [&](int to) {
      return file->is_socket ? send(to, rest, count, MSG_NOSIGNAL)
                             : detail::write_without_signal(to, rest, count);
    });
    if (written < 0) return;
    rest += written;
    count -= static_cast<std::size_t>(written);
  } while (count > 0);
}

descriptor descriptor::accept(detail::site where) const {
  const ssize_t number = detail::complete(
      *detail::share_of(file_, where), action::readable, "accept on", where, [](int listener) {
        const int accepted = platform::accept_without_blocking(listener);
        // A client that gave up while it was in the queue is no fault of the server's.
        if (accepted < 0 && (errno == ECONNABORTED || errno == EPROTO)) errno = EINTR;
        return accepted;
      });
  descriptor connection;
  if (number >= 0) connection.file_ = detail::take_over(static_cast<int>(number), true);
  return connection;
}

void descriptor::connect(const sockaddr* address, socklen_t length, detail::site where) const {
  const auto file = detail::share_of(file_, where);
  detail::scheduler& here = detail::scheduler::of_caller(where);
  const detail::time_point limit = patience(here);
  const auto begin = [&](int number) { return ::connect(number, address, length); };
  int error = detail::try_once(*file, begin).error;
  // A local socket whose listener has a full queue gives no event to wait for.
  for (; error == EAGAIN && here.now() < limit; error = detail::try_once(*file, begin).error) {
    sleep_for(std::chrono::milliseconds(1), where);
  }
  if (error == EINPROGRESS || error == EALREADY || error == EINTR) {
    detail::offer made = detail::offer_on(*file, action::writable, where);
    if (select(&made, 1, detail::preference::first).chosen == nullptr) return;
    error = detail::try_once(*file, detail::result_of_connecting).error;
  }
  if (error != 0) detail::report_file_error(error, "connect", file->number, where);
  here.spend();
}

void descriptor::close() const noexcept {
  if (!file_) return;
  detail::wake_list woken;
  const std::lock_guard locked(file_->mutex);
  if (std::exchange(file_->is_closed, true)) return;
  for (detail::offer* each : file_->waiters) {
    if (!claim(*each->owner)) continue;
    each->owner->fired = each;
    woken.add(*each->owner);
  }
  for (const auto& each : std::exchange(file_->watchers, {})) {
    if (const auto list = each.lock()) list->forget(file_->number);
  }
  ::close(file_->number);
}

int descriptor::number() const noexcept {
  if (!file_) return -1;
  const std::lock_guard locked(file_->mutex);
  return file_->is_closed ? -1 : file_->number;
}

}  // namespace tryst
