#include "partition/lookahead.hpp"

#include <cmath>
#include <map>

#include "base/min_heap.hpp"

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
    // An event at one of some coupled nodes is an event at them all.
    if (!net.edges.is_hub(at) && net.coupled.has(at)) {
      const std::span<const node_id> set = net.coupled.set_of(at);
      reach(set[(net.coupled.place_in_set(at) + 1) % set.size()], depth);
    }
    for (const graph::edge& each : net.edges.from(at)) {
      if (net.carries_jobs(each)) reach(each.to, bound_after(depth, net.least_hop(each)));
    }
  }
  return depths;
}

/// A bound on an arrival at another node that comes at least `gap.time` after its cause, and has at
/// least `gap.rank` if it comes no later.
stamp effect_of(stamp cause, stamp gap) noexcept {
  const tick time = bound_after(cause.time, gap.time);
  return time == never ? end_of_time : std::max(just_after(cause), stamp{time, gap.rank});
}

}  // namespace

std::vector<boundary> find_boundaries(const placement& places, const network& net) {
  const std::vector<cut_link> cut = find_cut_links(places, net);
  if (cut.empty()) return {};
  const std::vector<tick> depths = depths_from(cut, net);
  std::map<std::pair<std::uint32_t, std::uint32_t>, boundary> by_pair;
  for (const cut_link& each : cut) {
    boundary& between = by_pair[{places.processor_of(each.from), each.to_processor}];
    const tick delay = net.time.to_ticks(net.model.links[each.edge.link].delay);
    const tick lookahead = net.least_hop(each.edge);
    const bool has_timers = net.uses_timers(each.from);
    const tick stay = net.has_lookahead_by_link(each.from) ? net.least_stay(each.edge.link) : never;
    const tick through = bound_after(depths[each.from], lookahead);
    between.crossings_.push_back({has_timers ? delay : lookahead, each.rank, each.from, stay, delay,
                                  depths[each.from], through});
    between.least_lookahead_ = std::min(between.least_lookahead_, through);
  }
  std::vector<std::size_t> nodes(places.processors);
  for (const processor_id owner : places.owners) ++nodes[owner];
  std::vector<boundary> found;
  for (auto& [pair, between] : by_pair) {
    std::tie(between.from, between.to) = pair;
    std::sort(between.crossings_.begin(), between.crossings_.end(),
              [](const auto& a, const auto& b) {
                return std::tie(a.least, a.rank) < std::tie(b.least, b.rank);
              });
    between.choose_whom_to_ask(nodes[between.from]);
    found.push_back(std::move(between));
  }
  return found;
}

// Asking a node gives a better bound than its kind does, but only if every node with so little
// lookahead is asked. The least of n such bounds lets about nodes / n events run, and a message
// costs as much as a hundred questions.
void boundary::choose_whom_to_ask(std::size_t nodes) {
  constexpr std::size_t few = 64;
  const auto tight = static_cast<std::size_t>(std::count_if(
      crossings_.begin(), crossings_.end(), [](const crossing& each) { return each.least <= 1; }));
  const std::size_t asked = tight <= few || tight * tight <= 100 * nodes ? std::max(tight, few) : 0;
  for (; crossings_.size() > asked; crossings_.pop_back()) {
    const crossing& last = crossings_.back();
    after_event_ = std::min(after_event_, stamp{last.least, last.rank});
    after_input_ = std::min(after_input_, stamp{last.through, last.rank});
  }
}

stamp boundary::lower_bound(const node_set& nodes, stamp next_event, stamp inputs) const {
  const stamp earliest = std::min(next_event, inputs);
  stamp best = std::min(effect_of(next_event, after_event_), effect_of(inputs, after_input_));
  for (const crossing& each : crossings_) {
    if (stamp{bound_after(earliest.time, each.least), each.rank} >= best) break;
    const stamp entering =
        each.depth == 0 ? inputs : stamp{bound_after(inputs.time, each.depth), 0};
    const stamp arrival = std::min(next_event, entering);
    // If the node's rank has passed in this tick, its next arrival is in a later one.
    const tick next_arrival =
        bound_after(arrival.time, arrival.rank > nodes.net().ranks[each.node] ? 1 : 0);
    const node& sender = nodes[each.node];
    const tick leaves = each.stay == never ? sender.earliest_departure(next_arrival)
                                           : sender.earliest_departure(next_arrival, each.stay);
    best = std::min(best, stamp{bound_after(leaves, each.delay), each.rank});
  }
  return best;
}

}  // namespace tryst::sim::detail
