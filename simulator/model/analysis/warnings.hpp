#pragma once

#include "model/analysis/overload.hpp"

namespace tryst::sim::detail {

/// What is allowed but probably not meant: overload, a route with nothing to choose from, and
/// durations too fine for the clock. For a model in parts it is collective, and `flows` is null.
std::vector<std::string> find_warnings(const network& net, const traffic* flows);

}  // namespace tryst::sim::detail
