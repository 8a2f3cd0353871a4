#include "model/graph.hpp"

#include <algorithm>
#include <utility>

namespace tryst::sim::detail {

template <class ForEachEdge>
void graph::fill(vertex vertices, ForEachEdge for_each_edge) {
  starts_ = sparse_array<std::uint32_t>(vertices + 1);
  sparse_array<std::uint32_t> next(vertices);
  for_each_edge([&](vertex from, edge) { ++next[from]; });
  std::uint32_t total = 0;
  for (const vertex at : held_) {
    starts_[at] = total;
    total += std::exchange(next[at], total);
    starts_[at + 1] = total;
  }
  edges_.resize(total);
  for_each_edge([&](vertex from, edge each) { edges_[next[from]++] = each; });
}

graph::graph(const model_data& model)
    : nodes_(static_cast<vertex>(model.nodes.size())),
      is_part_(model.part.has_value()),
      held_(model.part ? model.part->own() : id_ranges(nodes_)) {
  const auto& hubs = model.links.hubs();
  const vertex vertices = nodes_ + static_cast<vertex>(hubs.size());
  held_.add(nodes_, vertices);
  fill(vertices, [&](auto add) {
    for (auto link = model.links.begin(); const link_id id : model.links.ids()) {
      const vertex to = link->targets > 1 ? nodes_ + hubs.at({link->to, link->targets}) : link->to;
      add(link++->from, edge{to, id});
    }
    for (const auto& [group, hub] : hubs) {
      for (const id_ranges::range& here : held_.ranges()) {
        const node_id end = std::min(here.end, group.first + group.second);
        for (node_id id = std::max(here.first, group.first); id < end; ++id)
          add(nodes_ + hub, edge{id, none});
      }
    }
  });
}

graph::graph(vertex vertices, const std::vector<std::pair<vertex, edge>>& edges)
    : nodes_(vertices), held_(vertices) {
  fill(vertices, [&](auto add) {
    for (const auto& [from, each] : edges) add(from, each);
  });
}

graph::graph(const graph& like, const std::vector<std::pair<vertex, edge>>& edges)
    : nodes_(like.nodes_), is_part_(like.is_part_), held_(like.held_) {
  fill(like.size(), [&](auto add) {
    for (const auto& [from, each] : edges) add(from, each);
  });
}

graph graph::reversed() const {
  graph turned;
  turned.nodes_ = nodes_;
  turned.is_part_ = is_part_;
  turned.held_ = held_;
  turned.fill(size(), [&](auto add) {
    for (const vertex at : held_) {
      for (const edge& each : from(at)) {
        if (holds(each.to)) add(each.to, edge{at, each.link});
      }
    }
  });
  return turned;
}

/// Tarjan's algorithm (1972), with its own stack, since a ring can be a million deep.
components find_components(const graph& edges, const edge_filter& usable) {
  struct step {
    graph::vertex at;
    std::uint32_t next_edge;
    std::uint32_t earliest;
  };
  const std::uint32_t held = edges.held().size();
  components found{sparse_array<std::uint32_t>(edges.size()), {}, {}};
  sparse_array<std::uint32_t> met(edges.size());
  for (const graph::vertex at : edges.held()) found.of_vertex[at] = met[at] = none;
  std::vector<graph::vertex> open;
  std::vector<step> path;
  // Growing would copy them several times, and room that is never used costs nothing.
  for (auto* each : {&found.members, &found.starts, &open}) each->reserve(held + 1);
  path.reserve(held);
  std::uint32_t count = 0;
  const auto enter = [&](graph::vertex at) {
    open.push_back(at);
    path.push_back({at, 0, met[at] = count++});
  };
  for (const graph::vertex root : edges.held()) {
    if (met[root] == none) enter(root);
    while (!path.empty()) {
      step& top = path.back();
      if (top.next_edge < edges.from(top.at).size()) {
        const graph::edge& each = edges.from(top.at)[top.next_edge++];
        if (!usable(each) || !edges.holds(each.to) || found.of_vertex[each.to] != none) continue;
        top.earliest = std::min(top.earliest, met[each.to]);
        if (met[each.to] == none) enter(each.to);
        continue;
      }
      const step done = top;
      path.pop_back();
      if (!path.empty()) path.back().earliest = std::min(path.back().earliest, done.earliest);
      if (done.earliest != met[done.at]) continue;
      do {
        found.of_vertex[open.back()] = static_cast<std::uint32_t>(found.starts.size());
        found.members.push_back(open.back());
        open.pop_back();
      } while (found.members.back() != done.at);
      found.starts.push_back(held - static_cast<std::uint32_t>(found.members.size()));
    }
  }
  // The search finishes components in reverse.
  std::reverse(found.members.begin(), found.members.end());
  std::reverse(found.starts.begin(), found.starts.end());
  found.starts.push_back(held);
  for (const graph::vertex at : edges.held())
    found.of_vertex[at] = found.size() - 1 - found.of_vertex[at];
  return found;
}

std::vector<bool> reach_from(const graph& edges, std::vector<graph::vertex> seeds,
                             const edge_filter& usable) {
  std::vector<bool> reached(edges.size());
  for (const graph::vertex each : seeds) reached[each] = true;
  while (!seeds.empty()) {
    const graph::vertex at = seeds.back();
    seeds.pop_back();
    for (const graph::edge& each : edges.from(at)) {
      if (reached[each.to] || !usable(each)) continue;
      reached[each.to] = true;
      seeds.push_back(each.to);
    }
  }
  return reached;
}

}  // namespace tryst::sim::detail
