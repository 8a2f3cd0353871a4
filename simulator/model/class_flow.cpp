#include "model/class_flow.hpp"

#include "model/network.hpp"
#include "model/part_notices.hpp"

namespace tryst::sim::detail {

class_flow::class_flow(const network& net) {
  std::unordered_map<std::uint64_t, std::uint32_t> known;
  const auto reach = [&](graph::vertex at, std::uint32_t job_class) {
    const auto [found, is_new] = known.try_emplace(std::uint64_t{job_class} << 32U | at,
                                                   static_cast<std::uint32_t>(states.size()));
    if (is_new) states.push_back({at, job_class});
    return found->second;
  };
  part_notices abroad(net, cluster::fold::greatest);
  const auto land = [&](graph::vertex at, std::uint32_t job_class, double /*value*/) {
    landings[{at, job_class}] = reach(at, job_class);
  };
  const auto has_more = [&] {
    while (starts_.size() > states.size() && abroad.hand_over(land)) {
    }
    return starts_.size() <= states.size();
  };
  const auto add_hop = [&](const graph::edge& edge, std::uint32_t job_class, double share) {
    const bool crosses = !net.releases(edge) && net.edges.is_shared(edge.to);
    if (crosses) {
      abroad.post(edge.to, job_class);
      crossings.push_back({static_cast<std::uint32_t>(starts_.size() - 1), {edge.to, job_class}});
    }
    hops_.push_back(
        {net.releases(edge) || crosses ? none : reach(edge.to, job_class), edge.link, share});
  };
  for (const node_id id : net.own()) {
    net.model.nodes[id].base().for_each_class_made([&](const class_count& some) {
      entries.push_back({reach(id, net.class_index(some.name)), some.jobs});
    });
    if (net.facts(id).opaque && net.facts(id).makes_class.empty())
      entries.push_back({reach(id, 0), 0});
  }
  for (; has_more(); starts_.push_back(hops_.size())) {
    const auto [at, job_class] = states[starts_.size() - 1];
    const auto edges = net.edges.from(at);
    const route_table* const table = net.edges.is_hub(at) ? nullptr : net.routes.find(at);
    if (table == nullptr) {
      for (const graph::edge& each : edges) {
        if (!net.carries_jobs(each)) continue;
        add_hop(each, job_class,
                each.link != none ? net.shares[each.link] : 1 / static_cast<double>(edges.size()));
      }
      continue;
    }
    for (const outcome how :
         {outcome::served, outcome::dropped, outcome::reneged, outcome::baulked}) {
      const lane* const open = table->find(job_class, how);
      if (open == nullptr) continue;
      for (const way& each : open->ways)
        add_hop(edges[each.output], each.class_after(job_class), each.share);
    }
  }
}

std::vector<graph::vertex> class_flow::on_cycles(const edge_filter& usable) const {
  std::vector<std::pair<graph::vertex, graph::edge>> edges;
  for (std::uint32_t index = 0; index < states.size(); ++index) {
    for (const hop& each : from(index)) {
      if (each.to != none && usable({states[each.to].at, each.link}))
        edges.push_back({index, {each.to, each.link}});
    }
  }
  const components parts = find_components(graph(static_cast<graph::vertex>(states.size()), edges),
                                           [](const graph::edge&) { return true; });
  std::vector<graph::vertex> found;
  for (const auto& [index, edge] : edges) {
    if (parts.of_vertex[index] == parts.of_vertex[edge.to]) found.push_back(states[index].at);
  }
  return found;
}

}  // namespace tryst::sim::detail
