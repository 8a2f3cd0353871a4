#include "partition/processor_graph.hpp"

#include <unordered_set>

namespace tryst::sim::detail {

processor_graph::processor_graph(const placement& places, const network& net) {
  std::unordered_set<std::uint64_t> known;
  std::vector<std::pair<graph::vertex, graph::edge>> edges;
  for (const cut_link& each : find_cut_links(places, net)) {
    const std::uint32_t from = places.processor_of(each.from);
    if (known.insert(std::uint64_t{from} << 32U | each.to_processor).second)
      edges.push_back({from, {each.to_processor, none}});
  }
  parts_ =
      find_components(graph(places.processors, edges), [](const graph::edge&) { return true; });
}

std::size_t count_on_cycles(const std::vector<cut_link>& links, const network& net) {
  if (links.empty()) return 0;
  const components parts = find_components(net.edges, net.job_edges());
  return static_cast<std::size_t>(
      std::count_if(links.begin(), links.end(), [&](const cut_link& each) {
        return parts.of_vertex[each.from] == parts.of_vertex[each.edge.to];
      }));
}

}  // namespace tryst::sim::detail
