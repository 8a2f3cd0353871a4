#pragma once

#include <tryst/sim/protocol.hpp>

#include "lp/stretch.hpp"

namespace tryst::sim::detail {

/// Builds the network of logical processes at either grain, and runs it under a protocol that is
/// written on the public interface.
ending run_process_network(const stretch& run, protocol& rules, bool has_controller = false);

}  // namespace tryst::sim::detail
