#pragma once

#include <tryst/sim/protocol.hpp>

#include "lp/stretch.hpp"

namespace tryst::sim::detail {

enum class author : std::uint8_t { tryst, user };

/// Builds the network of logical processes at either grain, and runs it under a protocol that is
/// written on the public interface.
ending run_process_network(const stretch& run, protocol& rules, author by = author::tryst,
                           bool has_controller = false);

}  // namespace tryst::sim::detail
