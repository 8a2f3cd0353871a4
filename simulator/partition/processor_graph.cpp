#include "partition/processor_graph.hpp"

namespace tryst::sim::detail {

processor_graph::processor_graph(const placement& places, const network& net)
    : reached_(places.processors) {
  for (const cut_link& each : find_cut_links(places, net))
    reached_[places.processor_of(each.from)].set(each.to_processor);
  // The transitive closure (Warshall, 1962).
  for (std::uint32_t via = 0; via < places.processors; ++via) {
    for (auto& row : reached_) {
      if (row[via]) row |= reached_[via];
    }
  }
}

bool processor_graph::has_cycle() const {
  for (std::uint32_t each = 0; each < reached_.size(); ++each) {
    if (leads(each, each)) return true;
  }
  return false;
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
