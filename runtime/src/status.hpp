// Puts into words what each process is waiting for.
#pragma once

#include <mutex>
#include <tryst/snapshot.hpp>

#include "scheduler.hpp"

namespace tryst::detail {

/// Held while following another process's offer to its link, and passed by a link's destructor.
std::mutex& link_lifetime() noexcept;

/// Whether something outside the runtime could end this wait. Hold `link_lifetime`.
bool is_external(const wait_note& note) noexcept;

/// Call on the processor's own host, or while all hosts sleep.
void append_statuses(scheduler& processor, std::vector<process_status>& to);

}  // namespace tryst::detail
