#include "protocols/placement.hpp"

#include <metis.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <numeric>

namespace tryst::sim::detail {
namespace {

std::uint32_t all_processors(const network& net) noexcept {
  return net.options.processors * *net.options.ranks;
}

/// Each node's expected events, with a floor so that idle nodes are spread out too.
std::vector<double> node_loads(const network& net, const traffic& flows) {
  std::vector<double> loads(net.size());
  for (node_id id = 0; id < net.size(); ++id) loads[id] = flows.arrivals[id] + net.facts(id).rate;
  const double mean = std::accumulate(loads.begin(), loads.end(), 0.0) / net.size();
  for (double& each : loads) each = mean > 0 && std::isfinite(mean) ? each / mean + 1e-3 : 1;
  return loads;
}

/// The nodes in order, if the links make one path of them.
std::vector<node_id> as_chain(const network& net) {
  if (net.model.links.size() + 1 != net.size()) return {};
  std::vector<bool> has_input(net.size());
  for (const link_entry& each : net.model.links) {
    if (each.targets > 1 || has_input[each.to]) return {};
    has_input[each.to] = true;
  }
  const auto head = std::find(has_input.begin(), has_input.end(), false) - has_input.begin();
  std::vector<node_id> chain{static_cast<node_id>(head)};
  while (net.outputs(chain.back()).size() == 1)
    chain.push_back(net.outputs(chain.back())[0].target);
  return chain.size() == net.size() ? chain : std::vector<node_id>();
}

/// Cuts the nodes, taken in `order`, into runs.
std::vector<std::uint8_t> cut_in_order(const std::vector<node_id>& order,
                                       const std::vector<double>& loads, std::uint32_t parts) {
  std::vector<double> in_order;
  for (const node_id id : order) in_order.push_back(loads[id]);
  const std::vector<std::uint8_t> runs = cut_chain(in_order, parts);
  std::vector<std::uint8_t> owners(order.size());
  for (std::size_t place = 0; place < order.size(); ++place) owners[order[place]] = runs[place];
  return owners;
}

struct undirected_edge {
  node_id from;
  node_id to;
  double cost;
};

/// A cut link costs its messages, and a round of synchronization for each lookahead that passes.
/// Links to a whole group are cut whatever we do, and are left out.
std::vector<undirected_edge> cut_costs(const network& net, const traffic& flows) {
  constexpr double messages_per_round = 20;
  std::vector<undirected_edge> edges;
  for (node_id id = 0; id < net.size(); ++id) {
    for (const graph::edge& each : net.edges.from(id)) {
      if (net.edges.is_hub(each.to) || each.to == id) continue;
      const double messages = flows.departures[id] * net.shares[each.link];
      const double lookahead = net.time.to_units(std::max<tick>(net.least_hop(id, each), 1));
      // A processor need not synchronize more often than it has events.
      const double rounds = std::min(1 / lookahead, 100 * flows.departures[id]);
      const double cost = messages + messages_per_round * rounds;
      edges.push_back({id, each.to, cost});
      edges.push_back({each.to, id, cost});
    }
  }
  std::sort(edges.begin(), edges.end(), [](const auto& a, const auto& b) {
    return std::tie(a.from, a.to, a.cost) < std::tie(b.from, b.to, b.cost);
  });
  return edges;
}

/// METIS wants whole weights whose sums fit in 31 bits.
idx_t whole_weight(double value, double total) noexcept {
  return 1 + (total > 0 && std::isfinite(total) ? static_cast<idx_t>(value / total * 5e8) : 0);
}

/// Multilevel recursive bisection (Karypis and Kumar, 1998). Empty if there is nothing to cut.
std::vector<std::uint8_t> cut_with_metis(const network& net, const traffic& flows,
                                         const std::vector<double>& loads, std::uint32_t parts) {
  const std::vector<undirected_edge> edges = cut_costs(net, flows);
  if (edges.empty()) return {};
  double total_cost = 0;
  for (const undirected_edge& each : edges) total_cost += each.cost;
  std::vector<idx_t> starts(net.size() + 1);
  std::vector<idx_t> neighbours;
  std::vector<idx_t> costs;
  for (const undirected_edge* previous = nullptr; const undirected_edge& each : edges) {
    if (previous == nullptr || previous->from != each.from || previous->to != each.to) {
      ++starts[each.from + 1];
      neighbours.push_back(static_cast<idx_t>(each.to));
      costs.push_back(0);
    }
    costs.back() += whole_weight(each.cost, total_cost);
    previous = &each;
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const double total_load = std::accumulate(loads.begin(), loads.end(), 0.0);
  std::vector<idx_t> weights;
  for (const double each : loads) weights.push_back(whole_weight(each, total_load));

  auto vertices = static_cast<idx_t>(net.size());
  auto wanted = static_cast<idx_t>(parts);
  idx_t constraints = 1;
  idx_t cut = 0;
  real_t imbalance = 1.02F;
  std::vector<idx_t> found(net.size());
  static std::mutex metis_has_global_state;
  const std::lock_guard locked(metis_has_global_state);
  if (METIS_PartGraphRecursive(&vertices, &constraints, starts.data(), neighbours.data(),
                               weights.data(), nullptr, costs.data(), &wanted, nullptr, &imbalance,
                               nullptr, &cut, found.data()) != METIS_OK) {
    return {};
  }
  return {found.begin(), found.end()};
}

/// Whether METIS can fill every part. It complains on standard output if it cannot.
bool suits_metis(const std::vector<double>& loads, std::uint32_t parts) {
  const double heaviest = *std::max_element(loads.begin(), loads.end());
  return parts == 2 || 2 * heaviest * parts <= std::accumulate(loads.begin(), loads.end(), 0.0);
}

/// METIS knows nothing of pins. Its parts are numbered so that as many as possible agree.
void apply_pins(const network& net, placement& places) {
  std::map<std::pair<std::uint8_t, std::uint8_t>, std::size_t> votes;
  const auto pin_of = [&](node_id id) {
    return static_cast<std::uint8_t>(net.model.nodes[id].processor % all_processors(net));
  };
  const auto is_pinned = [&](node_id id) { return net.model.nodes[id].processor != none; };
  for (node_id id = 0; id < net.size(); ++id) {
    if (is_pinned(id)) ++votes[{places.owners[id], pin_of(id)}];
  }
  std::vector<std::pair<std::size_t, std::pair<std::uint8_t, std::uint8_t>>> ranked;
  for (const auto& [choice, count] : votes) ranked.emplace_back(count, choice);
  std::sort(ranked.begin(), ranked.end());
  std::vector<std::uint8_t> numbers(all_processors(net));
  std::iota(numbers.begin(), numbers.end(), 0);
  // The strongest votes come last, and so prevail.
  for (const auto& [count, choice] : ranked) {
    std::swap(numbers[choice.first], *std::find(numbers.begin(), numbers.end(), choice.second));
  }
  for (node_id id = 0; id < net.size(); ++id) {
    places.owners[id] = is_pinned(id) ? pin_of(id) : numbers[places.owners[id]];
  }
}

}  // namespace

std::vector<std::uint8_t> divide(const network& net, const traffic& flows,
                                 const std::vector<double>& loads, std::uint32_t parts) {
  parts = std::min(parts, net.size());

  std::vector<node_id> order = as_chain(net);
  if (order.empty() && parts > 1 && suits_metis(loads, parts)) {
    if (auto owners = cut_with_metis(net, flows, loads, parts); !owners.empty()) return owners;
  }
  if (order.empty()) {
    order = find_components(net.edges, [](const graph::edge&) { return true; }).members;
    std::erase_if(order, [&](graph::vertex each) { return net.edges.is_hub(each); });
  }
  return cut_in_order(order, loads, parts);
}

placement place(const network& net, const traffic& flows) {
  if (all_processors(net) == 1) return {};
  placement places{.owners = divide(net, flows, node_loads(net, flows), all_processors(net))};
  apply_pins(net, places);
  places.per_rank = net.options.processors;
  places.processors = 1U + *std::max_element(places.owners.begin(), places.owners.end());
  return places;
}

std::vector<cut_link> find_cut_links(const placement& places, const network& net) {
  std::vector<cut_link> cut;
  if (places.processors == 1) return cut;
  // For each hub, the least rank among its members on each processor.
  std::vector<std::map<std::uint32_t, std::uint32_t>> hubs(net.edges.size() - net.size());
  for (graph::vertex hub = net.size(); hub < net.edges.size(); ++hub) {
    for (const graph::edge& member : net.edges.from(hub)) {
      std::uint32_t& rank =
          hubs[hub - net.size()].try_emplace(places.owners[member.to], none).first->second;
      rank = std::min(rank, net.ranks[member.to]);
    }
  }
  for (node_id id = 0; id < net.size(); ++id) {
    for (const graph::edge& each : net.edges.from(id)) {
      const auto add = [&](std::uint32_t processor, std::uint32_t rank) {
        if (processor != places.owners[id] && net.carries_jobs(each))
          cut.push_back({id, each, processor, rank});
      };
      if (!net.edges.is_hub(each.to)) {
        add(places.owners[each.to], net.ranks[each.to]);
        continue;
      }
      for (const auto& [processor, rank] : hubs[each.to - net.size()]) add(processor, rank);
    }
  }
  return cut;
}

placement_result describe(const placement& places, const network& net) {
  placement_result out{std::vector<processor_load>(places.processors)};
  for (node_id id = 0; id < net.size(); ++id) ++out.processors[places.processor_of(id)].nodes;
  for (link_id previous = none; const cut_link& each : find_cut_links(places, net)) {
    if (std::exchange(previous, each.edge.link) == each.edge.link) continue;
    ++out.cut_links;
    const double lookahead = net.time.to_units(net.least_hop(each.from, each.edge));
    out.least_lookahead = std::min(out.least_lookahead.value_or(lookahead), lookahead);
  }
  return out;
}

}  // namespace tryst::sim::detail
