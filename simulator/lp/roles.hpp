// What a logical process knows of the shape of the whole network.
#pragma once

#include "partition/lookahead.hpp"

namespace tryst::sim::detail {

struct role {
  /// Its messages can come round to it again.
  bool on_cycle = false;
  /// It has the least index of those that wires join it to.
  bool leads = false;
};

/// By process, given the sender and the receiver of every wire.
std::vector<role> find_roles(std::uint32_t processes,
                             const std::vector<std::pair<std::uint32_t, std::uint32_t>>& wires);

/// Collective. The same for this rank's processors, in order. The first rank works them all out,
/// from the list of wires that its report will have.
std::vector<role> find_own_roles(const placement& places, const neighbourhood& own, cluster& ranks);

}  // namespace tryst::sim::detail
