#include "model/coupling.hpp"

#include <map>

#include "model/network.hpp"

namespace tryst::sim::detail {
namespace {

bool carries_served_jobs(const network& net, link_id link) noexcept {
  return net.shares[link] > 0 && net.model.links[link].takes == outcome::served;
}

/// Whether the edge can be part of a hop that blocks.
bool is_on_blocking_hop(const network& net, const graph::edge& edge) noexcept {
  const bool may_wait = edge.link == none || (carries_served_jobs(net, edge.link) &&
                                              net.facts(net.model.links[edge.link].from).is_server);
  return may_wait && (net.edges.is_hub(edge.to) || net.facts(edge.to).blocks);
}

}  // namespace

std::string name_of_set(const network& net, std::span<const node_id> set) {
  constexpr std::size_t most_named = 3;
  std::string name = net.name_of(set[0]);
  if (set.size() > most_named) return name + " + " + std::to_string(set.size() - 1) + " more";
  for (const node_id id : set.subspan(1)) name += " + " + net.name_of(id);
  return name;
}

bool may_block(const network& net, link_id link, node_id target) noexcept {
  return is_on_blocking_hop(net, {target, link});
}

std::vector<std::pair<graph::vertex, graph::edge>> find_ties(const network& net) {
  std::vector<std::pair<graph::vertex, graph::edge>> ties;
  const auto tie = [&](node_id one, node_id other) {
    ties.push_back({one, {other, none}});
    ties.push_back({other, {one, none}});
  };
  // The members of a group are tied together once, and each sender to the first of them.
  std::map<std::pair<graph::vertex, bool>, node_id> first_of_hub;
  if (net.routes.empty()) return ties;
  for (const node_id id : net.own()) {
    if (net.routes.find(id) == nullptr) continue;
    const bool reads_all = reads_targets(net.model.nodes[id].route);
    const auto is_read = [&](const graph::edge& each) {
      return reads_all || is_on_blocking_hop(net, each);
    };
    for (const graph::edge& each : net.edges.from(id)) {
      if (!carries_served_jobs(net, each.link) || !is_read(each)) continue;
      if (!net.edges.is_hub(each.to)) {
        tie(id, each.to);
        continue;
      }
      if (net.edges.is_shared(each.to) && (reads_all || net.routes.may_be_blocked(id)))
        return {{id, each}};
      const auto [found, is_new] = first_of_hub.try_emplace({each.to, reads_all}, none);
      node_id& first = found->second;
      for (const graph::edge& member :
           is_new ? net.edges.from(each.to) : std::span<graph::edge>()) {
        if (is_read(member)) tie(first = std::min(first, member.to), member.to);
      }
      if (first != none) tie(id, first);
    }
  }
  return ties;
}

coupling::coupling(const network& net, const components& parts, const std::vector<bool>& is_tied)
    : nodes_(net.size()), may_gridlock_(net.size()) {
  std::vector<bool> is_set(parts.size());
  for (const node_id id : net.own()) {
    if (is_tied[id]) is_set[parts.of_vertex[id]] = true;
  }
  std::vector<std::uint32_t> set_of_part(parts.size(), none);
  const components cycles = find_components(
      net.edges, [&](const graph::edge& each) { return is_on_blocking_hop(net, each); });
  for (const node_id id : net.own()) {
    if (!is_set[parts.of_vertex[id]]) continue;
    std::uint32_t& set = set_of_part[parts.of_vertex[id]];
    if (set == none) {
      set = static_cast<std::uint32_t>(sets_.size());
      sets_.emplace_back();
    }
    nodes_[id] = {set + 1, static_cast<std::uint32_t>(sets_[set].size())};
    sets_[set].push_back(id);
    may_gridlock_[id] = cycles[cycles.of_vertex[id]].size() > 1;
  }
}

}  // namespace tryst::sim::detail
