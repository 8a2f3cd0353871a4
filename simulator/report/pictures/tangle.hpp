// Graphviz's `dot` draws in layers, and bends an edge at each layer that it crosses. Its time grows
// faster than the square of the bends, so a tangled graph needs another way.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace tryst::sim::detail {

/// From one vertex to another. Vertices are numbered from 0.
using arrow_list = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

/// Whether `dot` is likely to take more than a second or two.
bool is_tangled(const arrow_list& arrows);

/// By arrow: whether a breadth-first search first reaches a vertex by it. `dot` is quick to lay out
/// those alone.
std::vector<bool> spanning_arrows(const arrow_list& arrows);

}  // namespace tryst::sim::detail
