// Waiting for the world outside without stalling the processor.
#pragma once

#include <tryst/detail/returned.hpp>
#include <tryst/detail/task.hpp>

namespace tryst {

namespace detail {
void call_blocking(const task& call);
}

/// Calls `function` on a spare thread while the other processes go on, and returns its result or
/// throws its exception. The function runs outside the runtime, and once it has a thread it is not
/// cancelled.
template <std::invocable Function>
auto blocking(Function&& function, detail::site where = detail::site::here()) {
  return detail::with_result_of(
      function, [&](auto& body) { detail::call_blocking(detail::task(body, where)); });
}

/// Waits until a read from the file descriptor would not block.
void wait_readable(int descriptor, detail::site where = detail::site::here());

/// Waits until a write to the file descriptor would not block.
void wait_writable(int descriptor, detail::site where = detail::site::here());

}  // namespace tryst
