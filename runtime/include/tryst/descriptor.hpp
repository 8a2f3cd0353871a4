#pragma once

#include <sys/socket.h>

#include <memory>
#include <span>
#include <string_view>
#include <tryst/detail/guard.hpp>

namespace tryst {

class descriptor;

namespace detail {

/// The readiness of a `descriptor`, as a guard waits for it.
class file_event {
 public:
  file_event(const descriptor& file, action kind, site where) noexcept;
  void describe(offer& out) const noexcept;
  void happened() const noexcept {}

 private:
  std::shared_ptr<open_file> file_;
  action kind_;
  site where_;
};

}  // namespace detail

/// Owns a file descriptor, such as a socket or the end of a pipe. Its calls suspend only the
/// calling process, which may be on any processor. They throw `std::system_error` if the system
/// reports an error, or if the descriptor is closed before or while they wait.
class descriptor {
 public:
  /// An empty one, which is never ready in an ALT.
  descriptor() noexcept = default;
  /// Takes over `number`, and makes it non-blocking. If it is negative, throws for `errno`, so the
  /// result of `socket` or `open` needs no check.
  explicit descriptor(int number, detail::site where = detail::site::here());
  descriptor(descriptor&&) noexcept = default;
  descriptor& operator=(descriptor&& other) noexcept;
  ~descriptor() { close(); }

  /// Waits for at least one byte, and returns how many it read. That is 0 at the end of the stream.
  std::size_t read(void* into, std::size_t most, detail::site where = detail::site::here()) const;
  std::size_t read(std::span<char> into, detail::site where = detail::site::here()) const {
    return read(into.data(), into.size(), where);
  }

  /// Waits until every byte is written. A reader that has gone is an error, and not a signal.
  void write(const void* bytes, std::size_t count, detail::site where = detail::site::here()) const;
  void write(std::string_view text, detail::site where = detail::site::here()) const {
    write(text.data(), text.size(), where);
  }

  /// Waits for a connection to this listening socket.
  descriptor accept(detail::site where = detail::site::here()) const;
  /// Connects this socket, and waits until the connection is made.
  void connect(const sockaddr* address, socklen_t length,
               detail::site where = detail::site::here()) const;

  /// Closes it, and wakes every process that waits on it. Any thread may call this, more than once.
  void close() const noexcept;

  /// For calls such as `bind` and `setsockopt`. It is -1 if the descriptor is closed or empty.
  int number() const noexcept;

 private:
  friend detail::file_event;
  std::shared_ptr<detail::open_file> file_;
};

/// Ready when a read or an accept would not wait.
template <std::invocable Handler = detail::no_handler>
auto on_readable(const descriptor& file, Handler handler = {},
                 detail::site where = detail::site::here()) {
  return detail::event_guard<Handler, detail::file_event>({file, detail::action::readable, where},
                                                          std::move(handler));
}

/// Ready when at least one byte could be written without a wait.
template <std::invocable Handler = detail::no_handler>
auto on_writable(const descriptor& file, Handler handler = {},
                 detail::site where = detail::site::here()) {
  return detail::event_guard<Handler, detail::file_event>({file, detail::action::writable, where},
                                                          std::move(handler));
}

}  // namespace tryst
