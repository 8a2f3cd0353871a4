// A function with a stack of its own, which runs only while someone waits for it. It is no process:
// it needs no runtime, and may be resumed from any thread or process, by one at a time.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace tryst::detail {

class coroutine {
 public:
  /// `name` is for the reports of its faults. Throws `std::system_error` if no stack can be
  /// mapped.
  coroutine(std::function<void()> body, std::size_t stack_size, std::string name);
  coroutine(const coroutine&) = delete;
  coroutine& operator=(const coroutine&) = delete;
  ~coroutine();

  /// Runs the body until it suspends or ends, and throws what it ended by throwing. To the runtime,
  /// the body is no process, whoever resumes it.
  void resume();

  /// Ends a suspended body, by an exception that only `catch (...)` matches. If the body keeps
  /// swallowing that, or is in a function that may not throw, the rest of its stack is given up
  /// without being unwound.
  void close() noexcept;

  /// For the body: returns at the next `resume`. After `close` it throws, or returns at once if the
  /// stack is already being unwound.
  void suspend();
  /// For a body that is being closed, and has reached a point from which it cannot go on.
  [[noreturn]] void unwind();

  struct state;

 private:
  std::unique_ptr<state> state_;
};

/// Empty if this thread is running none.
std::string_view name_of_running_coroutine() noexcept;

}  // namespace tryst::detail
