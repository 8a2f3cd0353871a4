// Nodes that look at each other's state are *coupled*: a server and a node that blocks it, or a
// node that routes by `shortest` or `first-free` and its targets. No message could carry that
// state in time. So a coupled set runs as one node, in one logical process.
#pragma once

#include "model/graph.hpp"

namespace tryst::sim::detail {

class network;

class coupling {
 public:
  coupling() = default;
  /// Each of the parts that has a tied vertex becomes a set.
  coupling(const network& net, const components& parts, const std::vector<bool>& is_tied);

  bool empty() const noexcept { return sets_.empty(); }
  /// In the order of the model, and so are the nodes of each. A set may have only one.
  std::span<const std::vector<node_id>> sets() const noexcept { return sets_; }

  bool has(node_id id) const noexcept { return !empty() && nodes_[id].set != 0; }
  /// The first node of its set, or the node itself if it is in none.
  node_id leader_of(node_id id) const noexcept { return has(id) ? set_of(id)[0] : id; }

  // These are for a node that is in a set.

  std::span<const node_id> set_of(node_id id) const noexcept { return sets_[nodes_[id].set - 1]; }
  std::uint32_t place_in_set(node_id id) const noexcept { return nodes_[id].place; }
  /// Whether it is on a cycle of links that block, where there can be gridlock.
  bool may_gridlock(node_id id) const noexcept { return may_gridlock_[id]; }

 private:
  struct member {
    /// Counted from 1.
    std::uint32_t set;
    std::uint32_t place;
  };

  std::vector<std::vector<node_id>> sets_;
  // By node.
  sparse_array<member> nodes_;
  std::vector<bool> may_gridlock_;
};

/// Such as `wash + dry`, or `desk + 40 more`. A single node has its own name.
std::string name_of_set(const network& net, std::span<const node_id> set);

/// Whether a job that takes this link to this one of its targets waits while that is full.
bool may_block(const network& net, link_id link, node_id target) noexcept;

/// Edges both ways between nodes that must be coupled, with the vertex that each leaves. In a
/// part, one that leads to a shared vertex says only that the part cannot hold the whole set.
std::vector<std::pair<graph::vertex, graph::edge>> find_ties(const network& net);

}  // namespace tryst::sim::detail
