// An order of the nodes in which each can run through a whole window of time by itself.
//
// A hop is *short* if it can take less than the window. Within a window, a node can affect others
// only by short hops. A *cell* is a set of nodes that short hops join in cycles, which is often one
// node. The cells are numbered so that a short hop never leads to an earlier one. So when a cell's
// turn comes, it has all its events for the window but those that it causes itself.
#pragma once

#include "engine/process_map.hpp"
#include "model/network.hpp"

namespace tryst::sim::detail {

struct cell_map {
  /// Takes the longest window that has no larger cell.
  cell_map(const network& net, const process_map& processes, std::size_t most_nodes_in_cell);

  struct place {
    /// Counted within the node's logical process.
    std::uint32_t cell;
    /// As in the network, and here to be in the same cache line.
    std::uint32_t rank;
  };

  /// 0 if there is no such window, or if some nodes are coupled, as those affect each other against
  /// their links too.
  tick window = 0;
  /// A short hop leads from one logical process to another, so they may have to split windows.
  bool has_short_cut = false;
  /// By node.
  sparse_array<place> places;
  /// By the place of a logical process in its map: how many it has.
  std::vector<std::uint32_t> cells;
};

}  // namespace tryst::sim::detail
