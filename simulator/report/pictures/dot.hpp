#pragma once

#include <string>
#include <tryst/sim/model.hpp>

namespace tryst::sim::detail {

/// The network as Graphviz draws it, in a format such as `svg`. Throws `run_error`.
std::string draw_with_graphviz(const model& network, const std::string& format);

}  // namespace tryst::sim::detail
