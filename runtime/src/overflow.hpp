#pragma once

namespace tryst::detail {

struct process_record;

/// Arranges that a fault in a stack's guard, on the calling thread, names the process. Any other
/// fault goes to the handler that was there before.
void watch_for_overflow();

/// Says which process overran its stack, and aborts. Safe in a signal handler.
[[noreturn]] void report_overflow(const process_record& process) noexcept;

}  // namespace tryst::detail
