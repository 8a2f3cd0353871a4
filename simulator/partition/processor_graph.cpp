#include "partition/processor_graph.hpp"

namespace tryst::sim::detail {

processor_graph::processor_graph(const placement& places, const network& net) {
  const cut_links cut(places, net, 0, places.processors);
  std::vector<std::pair<graph::vertex, graph::edge>> edges;
  for (const auto& [from, receivers] : cut.receivers()) {
    for (const std::uint32_t to : receivers) edges.push_back({from, {to, none}});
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
