#include "partition/placement.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "partition/cut_links.hpp"
#include "partition/metis_cut.hpp"
#include "partition/processor_graph.hpp"

namespace tryst::sim::detail {
namespace {

/// Each node's expected events, with a floor so that idle nodes are spread out too.
std::vector<double> node_loads(const network& net, const traffic& flows) {
  std::vector<double> loads(net.size());
  for (node_id id = 0; id < net.size(); ++id) loads[id] = flows.arrivals[id] + net.facts(id).rate;
  const double mean = std::accumulate(loads.begin(), loads.end(), 0.0) / net.size();
  for (double& each : loads) each = mean > 0 && std::isfinite(mean) ? each / mean + 1e-3 : 1;
  // A coupled set goes wherever its first node does.
  for (const std::vector<node_id>& set : net.coupled.sets()) {
    for (const node_id id : std::span(set).subspan(1))
      loads[set[0]] += std::exchange(loads[id], 1e-3);
  }
  return loads;
}

/// Puts each coupled set on one processor: that of a node that is pinned, or else of the first.
void keep_sets_together(const network& net, std::vector<processor_id>& owners, bool heeds_pins) {
  const auto is_pinned = [&](node_id id) {
    return heeds_pins && net.model.nodes[id].processor != none;
  };
  for (const std::vector<node_id>& set : net.coupled.sets()) {
    const auto pinned = std::ranges::find_if(set, is_pinned);
    const processor_id owner = owners[pinned != set.end() ? *pinned : set[0]];
    for (const node_id id : set) owners[id] = owner;
  }
}

/// The same, and closes up the numbers of the processors that are left with no node.
void gather_sets(const network& net, std::vector<processor_id>& owners) {
  if (net.coupled.empty() || owners.empty()) return;
  keep_sets_together(net, owners, false);
  std::vector<std::uint32_t> numbers(1U + *std::max_element(owners.begin(), owners.end()));
  for (const processor_id owner : owners) numbers[owner] = 1;
  std::exclusive_scan(numbers.begin(), numbers.end(), numbers.begin(), 0U);
  for (processor_id& owner : owners) owner = static_cast<processor_id>(numbers[owner]);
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
std::vector<processor_id> cut_in_order(const std::vector<node_id>& order,
                                       const std::vector<double>& loads, std::uint32_t parts) {
  std::vector<double> in_order;
  for (const node_id id : order) in_order.push_back(loads[id]);
  const std::vector<processor_id> runs = cut_chain(in_order, parts);
  std::vector<processor_id> owners(order.size());
  for (std::size_t place = 0; place < order.size(); ++place) owners[order[place]] = runs[place];
  return owners;
}

/// Cuts the nodes so that jobs only ever go on to a later processor. Empty if that would leave one
/// with no node.
std::vector<processor_id> cut_one_way(const network& net, const std::vector<double>& loads,
                                      std::uint32_t parts) {
  const components cycles = find_components(net.edges, net.job_edges());
  std::vector<double> in_order;
  std::vector<std::uint32_t> places(net.size());
  for (std::uint32_t last = none; const graph::vertex at : cycles.members) {
    if (net.edges.is_hub(at)) continue;
    if (std::exchange(last, cycles.of_vertex[at]) != cycles.of_vertex[at]) in_order.push_back(0);
    in_order.back() += loads[at];
    places[at] = static_cast<std::uint32_t>(in_order.size() - 1);
  }
  if (in_order.size() < parts) return {};
  const std::vector<processor_id> runs = cut_chain(in_order, parts);
  std::vector<processor_id> owners;
  for (const std::uint32_t each : places) owners.push_back(runs[each]);
  return owners;
}

/// Roughly the work of the busiest processor for each unit of simulated time, in events.
double expected_cost(const placement& places, const network& net, const traffic& flows,
                     double scale = 1) {
  std::vector<double> events(places.processors);
  for (node_id id = 0; id < net.size(); ++id)
    events[places.processor_of(id)] += scale * flows.arrivals[id];
  const processor_graph between(places, net);
  double messages = 0;
  double rounds = 0;
  // A node with timers sends a job only as it leaves, so each of its jobs ends a promise.
  double unannounced = 0;
  for (const cut_link& each : find_cut_links(places, net)) {
    const double jobs = scale * flows.on_link(each.edge.link);
    messages += jobs;
    if (!between.share_a_cycle(each.to_processor, places.processor_of(each.from))) continue;
    const tick lookahead = std::max<tick>(net.least_hop(each.edge), 1);
    rounds = std::max(rounds, 1 / net.time.to_units(lookahead));
    if (net.uses_timers(each.from) && net.model.links[each.edge.link].delay == 0)
      unannounced += jobs;
  }
  rounds = std::min(rounds + unannounced, std::accumulate(events.begin(), events.end(), 0.0));
  return *std::max_element(events.begin(), events.end()) + messages + messages_per_round * rounds;
}

/// METIS does not know which way a link goes, and may send jobs back to a processor that they have
/// left. The processors must then keep in step as on a cycle, though the model has none there.
void avoid_needless_cycles(placement& places, const network& net, const traffic& flows,
                           const std::vector<double>& loads) {
  if (!processor_graph(places, net).has_cycle() ||
      count_on_cycles(find_cut_links(places, net), net) > 0) {
    return;
  }
  placement one_way = places;
  one_way.owners = cut_one_way(net, loads, places.processors);
  gather_sets(net, one_way.owners);
  if (!one_way.owners.empty() &&
      expected_cost(one_way, net, flows) <= expected_cost(places, net, flows)) {
    places = std::move(one_way);
  }
}

/// METIS knows nothing of pins. Its parts are numbered so that as many as possible agree.
void apply_pins(const network& net, std::uint32_t processors, placement& places) {
  std::map<std::pair<processor_id, processor_id>, std::size_t> votes;
  const auto pin_of = [&](node_id id) {
    return static_cast<processor_id>(net.model.nodes[id].processor % processors);
  };
  const auto is_pinned = [&](node_id id) { return net.model.nodes[id].processor != none; };
  for (node_id id = 0; id < net.size(); ++id) {
    if (is_pinned(id)) ++votes[{places.owners[id], pin_of(id)}];
  }
  std::vector<std::pair<std::size_t, std::pair<processor_id, processor_id>>> ranked;
  for (const auto& [choice, count] : votes) ranked.emplace_back(count, choice);
  std::sort(ranked.begin(), ranked.end());
  std::vector<processor_id> numbers(processors);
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

std::vector<processor_id> divide(const network& net, const traffic& flows,
                                 const std::vector<double>& loads, std::uint32_t parts) {
  parts = std::min(parts, net.size());

  std::vector<node_id> order = as_chain(net);
  if (order.empty()) {
    if (auto owners = cut_with_metis(net, flows, loads, parts); !owners.empty()) return owners;
    order = find_components(net.edges, [](const graph::edge&) { return true; }).members;
    std::erase_if(order, [&](graph::vertex each) { return net.edges.is_hub(each); });
  }
  return cut_in_order(order, loads, parts);
}

placement place(const network& net, const traffic& flows, std::uint32_t per_rank,
                std::uint32_t ranks) {
  const std::uint32_t all = per_rank * ranks;
  if (all == 1) return {};
  const std::vector<double> loads = node_loads(net, flows);
  placement places{std::min(all, net.size()), per_rank, divide(net, flows, loads, all)};
  gather_sets(net, places.owners);
  avoid_needless_cycles(places, net, flows, loads);
  apply_pins(net, all, places);
  keep_sets_together(net, places.owners, true);
  places.processors = 1U + *std::max_element(places.owners.begin(), places.owners.end());
  return places;
}

placement place_parts(const network& net, std::uint32_t per_rank) {
  if (net.model.part->has_pins()) throw needs_whole_model("some nodes are pinned to a 'processor'");
  node_division sliced = net.model.part->division().cut_again(per_rank);
  const auto is_split = [&](const std::vector<node_id>& set) {
    return std::ranges::any_of(
        set, [&](node_id id) { return sliced.owner_of(id) != sliced.owner_of(set[0]); });
  };
  if (greatest(net.parts(), std::ranges::any_of(net.coupled.sets(), is_split)))
    throw needs_whole_model("some coupled nodes would be on different processors");
  return {sliced.owners(), per_rank, {}, std::move(sliced)};
}

double expected_speed_up(const placement& places, const network& net, const traffic& flows,
                         double scale) {
  const double split = expected_cost(places, net, flows, scale);
  return split > 0 ? expected_cost({}, net, flows, scale) / split : 1;
}

}  // namespace tryst::sim::detail
