#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/sparse_array.hpp"
#include "model/model_data.hpp"

namespace tryst::sim::detail {

/// A model's links as a directed graph. Vertices are the nodes, then a hub for each group that a
/// `name[*]` link leads to, with an edge to each member. So the graph is as small as the model.
///
/// The graph of a part *holds* the part's nodes and every hub. Only those have edges, and a hub has
/// them only to the members that are held.
class graph {
 public:
  using vertex = std::uint32_t;

  struct edge {
    vertex to;
    link_id link;  ///< `none` out of a hub.
  };

  explicit graph(const model_data& model);
  /// Any other graph, from each edge with the vertex that it leaves. It has no hubs.
  graph(vertex vertices, const std::vector<std::pair<vertex, edge>>& edges);
  /// The same, with the vertices of another graph.
  graph(const graph& like, const std::vector<std::pair<vertex, edge>>& edges);

  vertex size() const noexcept { return static_cast<vertex>(starts_.size() - 1); }
  bool is_hub(vertex at) const noexcept { return at >= nodes_; }
  const id_ranges& held() const noexcept { return held_; }
  bool holds(vertex at) const noexcept { return !is_part_ || held_.contains(at); }
  /// Whether other parts must be told of what comes to this vertex.
  bool is_shared(vertex at) const noexcept { return is_part_ && (is_hub(at) || !holds(at)); }
  /// For a vertex that is held. In the order in which the links were written.
  std::span<const edge> from(vertex at) const noexcept {
    return {edges_.data() + starts_[at], edges_.data() + starts_[at + 1]};
  }

  /// How many edges leave the vertices before this one.
  std::uint32_t first_of(vertex at) const noexcept { return starts_[at]; }

  /// The same vertices, with each edge between two that are held turned round.
  graph reversed() const;

 private:
  graph() = default;
  template <class ForEachEdge>
  void fill(vertex vertices, ForEachEdge for_each_edge);

  vertex nodes_ = 0;
  bool is_part_ = false;
  id_ranges held_;
  sparse_array<std::uint32_t> starts_;
  std::vector<edge> edges_;
};

/// The strongly connected components: the largest sets in which each vertex can reach each other.
struct components {
  /// Numbered so that edges never lead to an earlier component.
  sparse_array<std::uint32_t> of_vertex;
  /// The vertices, by component, and within one in the order in which a search met them.
  std::vector<graph::vertex> members;
  std::vector<std::uint32_t> starts;

  std::uint32_t size() const noexcept { return static_cast<std::uint32_t>(starts.size() - 1); }
  std::span<const graph::vertex> operator[](std::uint32_t index) const noexcept {
    return {members.data() + starts[index], members.data() + starts[index + 1]};
  }
};

using edge_filter = std::function<bool(const graph::edge&)>;

/// Of the vertices that are held, over the edges between them that `usable` accepts.
components find_components(const graph& edges, const edge_filter& usable);

/// The vertices that usable edges lead to from `seeds`, those included. It is not for a part.
std::vector<bool> reach_from(const graph& edges, std::vector<graph::vertex> seeds,
                             const edge_filter& usable);

}  // namespace tryst::sim::detail
