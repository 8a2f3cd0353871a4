// How a batch of jobs travels between ranks.
#pragma once

#include <tryst/sim/archive.hpp>
#include <vector>

#include "engine/event.hpp"

namespace tryst::sim::detail {

/// Leaves out the payloads if all are empty. MPI sends a short message at once, but a long one only
/// after a handshake.
void persist_jobs(archive& saved, std::vector<job_message>& jobs);

}  // namespace tryst::sim::detail
