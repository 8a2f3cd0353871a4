// The ranks by which arrivals at one tick are put in order, and the coupled sets, which share one.
#include <fmt/format.h>

#include "model/part_notices.hpp"
#include "model/validation.hpp"

namespace tryst::sim::detail {

void network::rank_nodes(std::vector<problem>& problems) {
  components at_once =
      find_components(edges, [this](const graph::edge& edge) { return least_hop(edge) == 0; });
  couple_nodes(check_timeless_cycles(at_once, problems), at_once);
  // The ranks of a model that will be refused need not settle.
  if (greatest(parts(), !problems.empty())) return;
  raise_ranks(at_once);
  if (model.part) fetch_ranks_of_targets();
  note_ranks_in_outputs();
}

/// Returns a node of each cycle that takes no time, but that no job can go all the way round. Its
/// links may be for different classes, or one may end at a gate's release.
std::vector<node_id> network::check_timeless_cycles(const components& cycles,
                                                    std::vector<problem>& problems) const {
  const auto takes_no_time = [this](const graph::edge& edge) { return least_hop(edge) == 0; };
  std::vector<bool> reported(cycles.size());
  std::vector<bool> has_own_kind(cycles.size());
  for (const node_id id : own()) {
    if (facts(id).opaque) has_own_kind[cycles.of_vertex[id]] = true;
  }
  std::vector<bool> is_gone_round(cycles.size(), !has_route_tables);
  if (has_route_tables) {
    for (const graph::vertex at : flow->on_cycles(takes_no_time))
      is_gone_round[cycles.of_vertex[at]] = true;
  }
  std::vector<node_id> on_harmless_cycles;
  for (const graph::vertex at : cycles.members) {
    const std::uint32_t part = cycles.of_vertex[at];
    const auto in_cycle = [&](const graph::edge& next) {
      return takes_no_time(next) && edges.holds(next.to) && cycles.of_vertex[next.to] == part;
    };
    for (const graph::edge& each : edges.from(at)) {
      if (each.link == none || reported[part] || !in_cycle(each)) continue;
      reported[part] = true;
      if (!is_gone_round[part] && !has_own_kind[part]) {
        on_harmless_cycles.push_back(at);
        continue;
      }
      problems.push_back(
          {fmt::format("a job could go round the cycle {} in no time; give one of its "
                       "links a 'delay', or one of its nodes a service time{}",
                       describe_cycle(*this, at, in_cycle),
                       has_own_kind[part] ? ", or a node of your own a 'lookahead'" : ""),
           none, each.link});
    }
  }
  return on_harmless_cycles;
}

/// To the protocols a coupled set is one node, so no job may leave it and come back in no time. The
/// nodes on any such path join the set. If there are sets, each becomes one of the `at_once`.
void network::couple_nodes(const std::vector<node_id>& on_cycles, components& at_once) {
  std::vector<std::pair<graph::vertex, graph::edge>> hops = find_ties(*this);
  const auto leaves_part = [&](const auto& each) { return edges.is_shared(each.second.to); };
  if (greatest(parts(), std::ranges::any_of(hops, leaves_part)))
    throw needs_whole_model("some coupled nodes would be in different parts");
  for (const node_id id : on_cycles) hops.push_back({id, {id, none}});
  if (hops.empty()) return;
  std::vector<bool> is_tied(edges.size());
  for (const auto& each : hops) is_tied[each.first] = true;
  for (const graph::vertex at : edges.held()) {
    for (const graph::edge& each : edges.from(at)) {
      if (least_hop(each) == 0) hops.emplace_back(at, each);
    }
  }
  at_once = find_components(graph(edges, hops), [](const graph::edge&) { return true; });
  coupled = coupling(*this, at_once, is_tied);
}

/// Each component's rank is 1 more than the greatest from which a hop comes to it in no time.
void network::raise_ranks(const components& at_once) {
  // A path that takes no time seldom crosses many parts, unless it is a cycle and never ends.
  constexpr std::uint32_t most_crossings = 64;
  ranks = sparse_array<std::uint32_t>(edges.size(), !model.part);
  std::vector<std::uint32_t> of_part(at_once.size(), 1);
  const auto raise = [&](graph::vertex at, std::uint32_t /*topic*/, double rank) {
    std::uint32_t& known = of_part[at_once.of_vertex[at]];
    known = std::max(known, static_cast<std::uint32_t>(rank));
  };
  part_notices abroad(*this, cluster::fold::greatest);
  for (std::uint32_t crossings = 0; crossings == 0 || abroad.hand_over(raise); ++crossings) {
    if (crossings > most_crossings)
      throw needs_whole_model("a path that takes no time goes through too many parts");
    for (const graph::vertex at : at_once.members) {
      const std::uint32_t part = at_once.of_vertex[at];
      if (std::exchange(ranks[at], of_part[part]) == of_part[part]) continue;
      for (const graph::edge& each : edges.from(at)) {
        if (least_hop(each) > 0) continue;
        if (edges.is_shared(each.to)) {
          abroad.post(each.to, 0, ranks[at] + 1);
        } else if (at_once.of_vertex[each.to] != part) {
          raise(each.to, 0, ranks[at] + 1);
        }
      }
    }
  }
}

/// For the links to one node of another part.
void network::fetch_ranks_of_targets() {
  std::map<std::uint32_t, std::map<node_id, std::uint32_t>> wanted;
  for (const link_entry& each : model.links) {
    if (each.targets == 1 && !edges.holds(each.to))
      wanted[model.part->division().owner_of(each.to)][each.to] = 0;
  }
  auto asked = exchange_values(parts(), std::move(wanted));
  for (auto& of_part : asked) {
    for (auto& [id, rank] : of_part.second) rank = ranks[id];
  }
  for (const auto& of_part : exchange_values(parts(), std::move(asked))) {
    for (const auto& [id, rank] : of_part.second) ranks[id] = rank;
  }
}

/// Gives the rank that all the members have. If they differ it gives 0, and every part learns them.
std::uint32_t network::rank_of_members(link_list::group members, graph::vertex hub) {
  std::uint32_t lowest = none;
  std::uint32_t highest = 0;
  for (const graph::edge& each : edges.from(hub)) {
    lowest = std::min(lowest, ranks[each.to]);
    highest = std::max(highest, ranks[each.to]);
  }
  lowest = least(parts(), lowest);
  if (lowest == greatest(parts(), highest)) return lowest;
  constexpr std::uint32_t at_once = 1U << 16U;
  const node_id end = members.first + members.second;
  for (node_id first = members.first; model.part && first < end; first += at_once) {
    const std::span some(&ranks[first], std::min(at_once, end - first));
    cluster::numbers known(some.begin(), some.end());
    parts().reduce(known, cluster::fold::greatest);
    for (std::size_t at = 0; at < some.size(); ++at)
      some[at] = static_cast<std::uint32_t>(known[at]);
  }
  return 0;
}

void network::note_ranks_in_outputs() {
  std::vector<std::uint32_t> of_hub(model.links.hubs().size());
  for (const auto& [members, hub] : model.links.hubs())
    of_hub[hub] = rank_of_members(members, size() + hub);
  auto via = outputs_.begin();
  for (const node_id id : own()) {
    for (const graph::edge& each : edges.from(id))
      via++->rank =
          (edges.is_hub(each.to) ? of_hub[each.to - size()] : ranks[each.to]) & 0x7fffffffU;
  }
}

}  // namespace tryst::sim::detail
