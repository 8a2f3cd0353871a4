#pragma once

#include <set>

#include "model/network.hpp"

namespace tryst::sim::detail {

/// The part of a network that lies between a gate and its `release`.
class round_trip {
 public:
  /// Where a job can be lost.
  struct leak {
    node_id at;
    /// Otherwise it is sent where it cannot come back.
    bool is_dropped;
  };

  /// `backwards` is the network's graph, reversed.
  round_trip(const network& net, const graph& backwards, node_id gate);

  /// The nodes on the way. The gate is among them only if jobs can come to it again.
  const std::vector<node_id>& nodes() const noexcept { return nodes_; }
  /// The links that were looked at.
  std::size_t cost() const noexcept { return cost_; }

  /// Whether jobs that the gate does not count come to a node on the way.
  bool is_shared(node_id id) const { return shared_.contains(id); }
  /// Whether more jobs can come to a node on the way than it has room for.
  bool can_overflow(node_id id) const;

  /// A place where a job can be lost with all its copies, given the nodes that drop jobs.
  std::optional<leak> find_leak(const std::function<bool(node_id)>& drops) const;

 private:
  using vertices = std::set<graph::vertex>;

  /// What the edges lead to from the seeds, through the vertices that `passes` accepts.
  vertices spread(const graph& edges, std::vector<graph::vertex> seeds,
                  const std::function<bool(graph::vertex)>& passes);
  std::vector<graph::vertex> releasers() const;
  bool moves_jobs(const graph::edge& edge) const noexcept {
    return net_.carries_jobs(edge) && !net_.releases(edge);
  }

  const network& net_;
  const graph& backwards_;
  node_id gate_;
  std::size_t cost_ = 0;
  /// With the gate.
  vertices members_;
  vertices shared_;
  /// Those from which a job can come back without passing a join.
  vertices unjoined_;
  std::vector<node_id> nodes_;
  /// The size of the smallest gate on the way.
  std::uint64_t most_jobs_;
};

}  // namespace tryst::sim::detail
