#pragma once

#include "model/analysis/traffic.hpp"

namespace tryst::sim::detail {

/// Whether the node's load keeps a queue with no limit from having a steady state. That queue is
/// its own, unless blocking or a gate holds the jobs back before it.
bool is_overloaded(const network& net, const traffic& flows, node_id id);

/// Adds a warning for each node or pool that is overloaded, or may be.
void warn_of_overloads(const network& net, const traffic& flows,
                       std::vector<std::string>& warnings);
/// Collective. The same for a model in parts, where it finds only the plainest cases.
void warn_of_overloads_in_parts(const network& net, std::vector<std::string>& warnings);

}  // namespace tryst::sim::detail
