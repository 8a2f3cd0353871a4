#pragma once

#include "model/analysis/traffic.hpp"

namespace tryst::sim::detail {

/// The traffic equations are solved by iteration, so a load of 1 may come out a hair below.
inline constexpr double full_load = 1 - 1e-9;

/// Whether the node has more work than it can do, and no limit on its queue.
inline bool is_overloaded(const network& net, const traffic& flows, node_id id) {
  return flows.load(id) >= full_load && !net.facts(id).bounded;
}

/// What is allowed but probably not meant: overload, a route with nothing to choose from, and
/// durations too fine for the clock.
std::vector<std::string> find_warnings(const network& net, const traffic& flows);

}  // namespace tryst::sim::detail
