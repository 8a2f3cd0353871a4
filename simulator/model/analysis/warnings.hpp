#pragma once

#include "model/analysis/traffic.hpp"

namespace tryst::sim::detail {

/// The traffic equations are solved by iteration, so a load of 1 may come out a hair below.
inline constexpr double full_load = 1 - 1e-9;

/// Whether the node's queue has no limit, and no steady state. A server can keep up with a load of
/// exactly 1 only if nothing is random.
inline bool is_overloaded(const network& net, const traffic& flows, node_id id) {
  const double load = flows.load(id).value_or(0);
  if (load < full_load || net.facts(id).bounded) return false;
  return load * full_load > 1 || !flows.is_regular(id);
}

/// What is allowed but probably not meant: overload, a route with nothing to choose from, and
/// durations too fine for the clock.
std::vector<std::string> find_warnings(const network& net, const traffic& flows);

}  // namespace tryst::sim::detail
