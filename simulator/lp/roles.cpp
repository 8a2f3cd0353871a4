#include "lp/roles.hpp"

namespace tryst::sim::detail {

std::vector<role> find_roles(std::uint32_t processes,
                             const std::vector<std::pair<std::uint32_t, std::uint32_t>>& wires) {
  const auto any = [](const graph::edge&) { return true; };
  std::vector<role> roles(processes);
  std::vector<std::pair<graph::vertex, graph::edge>> edges;
  for (const auto& [from, to] : wires) edges.push_back({from, {to, none}});
  const components cycles = find_components(graph(processes, edges), any);
  for (const auto& [from, to] : wires) {
    if (cycles.of_vertex[from] == cycles.of_vertex[to]) roles[from].on_cycle = true;
    edges.push_back({to, {from, none}});
  }
  const components joined = find_components(graph(processes, edges), any);
  for (std::uint32_t part = 0; part < joined.size(); ++part)
    roles[std::ranges::min(joined[part])].leads = true;
  return roles;
}

std::vector<role> find_own_roles(const placement& places, const neighbourhood& own,
                                 cluster& ranks) {
  std::vector<std::pair<std::uint32_t, std::uint32_t>> wires;
  for (const boundary& each : own.outward) wires.emplace_back(each.from, each.to);
  wires = concatenate(ranks, std::move(wires), cluster::audience::first);
  std::map<std::uint32_t, std::vector<role>> by_rank;
  if (ranks.rank == 0) {
    for (std::uint32_t processor = 0; const role& each : find_roles(places.processors, wires))
      by_rank[places.rank_of(processor++)].push_back(each);
  }
  return exchange_values(ranks, std::move(by_rank))[0];
}

}  // namespace tryst::sim::detail
