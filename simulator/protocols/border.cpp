#include "protocols/border.hpp"

#include <map>

#include "model/min_heap.hpp"

namespace tryst::sim::detail {
namespace {

struct reached {
  tick depth;
  graph::vertex at;
  tick key() const noexcept { return depth; }
};

/// The least time to each vertex from the far end of a cut link (Dijkstra, 1959).
std::vector<tick> depths_from(const std::vector<cut_link>& cut, const network& net) {
  std::vector<tick> depths(net.edges.size(), never);
  min_heap<reached> frontier;
  const auto reach = [&](graph::vertex at, tick depth) {
    if (depth >= depths[at]) return;
    depths[at] = depth;
    frontier.push({depth, at});
  };
  for (const cut_link& each : cut) reach(each.edge.to, 0);
  while (!frontier.empty()) {
    const auto [depth, at] = frontier.pop();
    if (depth > depths[at]) continue;
    for (const graph::edge& each : net.edges.from(at)) {
      if (net.carries_jobs(each)) reach(each.to, bound_after(depth, net.least_hop(at, each)));
    }
  }
  return depths;
}

}  // namespace

std::vector<border> find_borders(const simulation& run) {
  const network& net = run.net;
  const std::vector<cut_link> cut = find_cut_links(run.places, net);
  if (cut.empty()) return {};
  const std::vector<tick> depths = depths_from(cut, net);
  std::map<std::pair<std::uint32_t, std::uint32_t>, border> by_pair;
  for (const cut_link& each : cut) {
    border& between = by_pair[{run.places.processor_of(each.from), each.to_processor}];
    const tick delay = net.time.to_ticks(net.model.links[each.edge.link].delay);
    const tick lookahead = net.least_hop(each.from, each.edge);
    const node_entry& sender = net.model.nodes[each.from];
    const bool has_timers = sender.base().uses_timers(sender.route);
    between.crossings_.push_back(
        {has_timers ? delay : lookahead, each.rank, each.from, delay, depths[each.from]});
    between.least_lookahead_ =
        std::min(between.least_lookahead_, bound_after(depths[each.from], lookahead));
  }
  std::vector<border> found;
  for (auto& [pair, between] : by_pair) {
    std::tie(between.from, between.to) = pair;
    std::sort(between.crossings_.begin(), between.crossings_.end(),
              [](const auto& a, const auto& b) {
                return std::tie(a.least, a.rank) < std::tie(b.least, b.rank);
              });
    found.push_back(std::move(between));
  }
  return found;
}

stamp border::promise(const simulation& run, stamp next_event, stamp inputs) const {
  // Asking a node gives a better bound than its kind does. Along a long border that is worth its
  // time only if the kind promises no more than a tick.
  const auto most_asked = [](tick least) -> std::size_t { return least > 1 ? 64 : 4096; };
  const stamp earliest = std::min(next_event, inputs);
  stamp best = end_of_time;
  for (std::size_t asked = 0; const crossing& each : crossings_) {
    const stamp floor{bound_after(earliest.time, each.least), each.rank};
    if (floor >= best) break;
    if (++asked > most_asked(each.least) && each.least > 0) return floor;
    const stamp entering =
        each.depth == 0 ? inputs : stamp{bound_after(inputs.time, each.depth), 0};
    const stamp arrival = std::min(next_event, entering);
    // If the node's rank has passed in this tick, its next arrival is in a later one.
    const tick next_arrival =
        bound_after(arrival.time, arrival.rank > run.net.ranks[each.node] ? 1 : 0);
    const tick leaves = run[each.node].earliest_departure(next_arrival);
    best = std::min(best, stamp{bound_after(leaves, each.delay), each.rank});
  }
  return best;
}

}  // namespace tryst::sim::detail
