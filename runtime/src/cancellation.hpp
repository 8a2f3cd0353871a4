#pragma once

#include "process_record.hpp"

namespace tryst::detail {

/// Marks one process of the calling processor as cancelled, and ends its wait if it has one that
/// can be ended. Returns false if it is shielded, and will be marked only when it leaves the
/// shield.
bool interrupt(process_record& process) noexcept;

/// Cancels a process of the calling processor, and all its descendants.
void cancel(process_record& process) noexcept;

/// The same, through any shields that it is in.
void cancel_through_shields(process_record& process) noexcept;

}  // namespace tryst::detail
