#pragma once

#include <string>
#include <string_view>

namespace tryst::sim::detail {

/// What Graphviz's `dot` makes of the graph, in a format such as `svg`. No shell is involved.
/// Throws `run_error` if the program is missing or fails.
std::string run_graphviz(std::string_view graph, const std::string& format);

}  // namespace tryst::sim::detail
