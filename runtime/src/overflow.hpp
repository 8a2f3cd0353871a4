#pragma once

#include <cstddef>
#include <string_view>

namespace tryst::detail {

struct process_record;

/// Arranges that a fault in a stack's guard, on the calling thread, names the process. Any other
/// fault goes to the handler that was there before.
void watch_for_overflow();

/// Says which process overran its stack, and aborts. Safe in a signal handler.
[[noreturn]] void report_overflow(const process_record& process) noexcept;
/// The same for a coroutine.
[[noreturn]] void report_overflow(std::string_view name, std::size_t stack_size) noexcept;

/// Reports an overflow if the fault is one of the coroutine that this thread is running.
void look_for_coroutine_overflow(const void* address) noexcept;

}  // namespace tryst::detail
