#include "model/analysis/round_trip.hpp"

#include <map>

namespace tryst::sim::detail {

round_trip::round_trip(const network& net, const graph& backwards, node_id gate)
    : net_(net), backwards_(backwards), gate_(gate), most_jobs_(net.facts(gate).servers) {
  const auto is_between = [&](graph::vertex at) { return at != gate; };
  const vertices before = spread(backwards, releasers(), is_between);
  members_ = spread(net.edges, {gate}, [&](graph::vertex at) { return before.contains(at); });
  unjoined_ = spread(backwards, releasers(), [&](graph::vertex at) {
    return is_between(at) && (net.edges.is_hub(at) || !net.facts(at).joins);
  });
  std::erase_if(members_, [&](graph::vertex at) { return !before.contains(at); });

  std::vector<graph::vertex> entrances;
  for (const graph::vertex at : members_) {
    bool from_inside = false;
    bool from_outside = !net.edges.is_hub(at) && net.facts(at).initial_jobs > 0;
    for (const graph::edge& each : backwards.from(at)) {
      if (moves_jobs(each)) (members_.contains(each.to) ? from_inside : from_outside) = true;
    }
    if (from_outside && is_between(at)) entrances.push_back(at);
    if (net.edges.is_hub(at) || !from_inside) continue;
    nodes_.push_back(at);
    if (net.facts(at).takes_releases) most_jobs_ = std::min(most_jobs_, net.facts(at).servers);
  }
  shared_ = spread(net.edges, entrances,
                   [&](graph::vertex at) { return is_between(at) && members_.contains(at); });
}

round_trip::vertices round_trip::spread(const graph& edges, std::vector<graph::vertex> seeds,
                                        const std::function<bool(graph::vertex)>& passes) {
  vertices met(seeds.begin(), seeds.end());
  while (!seeds.empty()) {
    const graph::vertex at = seeds.back();
    seeds.pop_back();
    if (!passes(at)) continue;
    cost_ += edges.from(at).size();
    for (const graph::edge& each : edges.from(at)) {
      if (moves_jobs(each) && met.insert(each.to).second) seeds.push_back(each.to);
    }
  }
  return met;
}

std::vector<graph::vertex> round_trip::releasers() const {
  std::vector<graph::vertex> all;
  const auto add_from = [&](graph::vertex at) {
    for (const graph::edge& each : backwards_.from(at)) {
      if (net_.carries_jobs(each) && net_.releases(each)) all.push_back(each.to);
    }
  };
  add_from(gate_);
  for (const graph::edge& each : backwards_.from(gate_)) {
    if (net_.edges.is_hub(each.to)) add_from(each.to);
  }
  return all;
}

bool round_trip::can_overflow(node_id id) const {
  return net_.facts(id).bounded && (net_.facts(id).room < most_jobs_ || is_shared(id));
}

/// A job may be lost from a vertex if it may be lost by one of its links. Where it is copied, it
/// must be lost by all of them, unless a join needs every copy. The search goes back to the gate.
std::optional<round_trip::leak> round_trip::find_leak(
    const std::function<bool(node_id)>& drops) const {
  std::map<graph::vertex, std::ptrdiff_t> losses_needed;
  std::vector<std::pair<graph::vertex, leak>> losing;
  const auto lose = [&](graph::vertex at, leak where) {
    if (--losses_needed[at] == 0) losing.emplace_back(at, where);
  };
  for (const graph::vertex at : members_) {
    const bool is_hub = net_.edges.is_hub(at);
    const auto edges = net_.edges.from(at);
    const bool copies =
        !is_hub && net_.model.nodes[at].route == routing::all && unjoined_.contains(at);
    losses_needed[at] = copies ? std::count_if(edges.begin(), edges.end(), net_.job_edges()) : 1;
    if (!is_hub && at != gate_ && drops(at)) {
      losses_needed[at] = 1;
      lose(at, {at, true});
    } else if (!is_hub && net_.facts(at).opaque) {
      losses_needed[at] = 0;  // It may choose the right link for each job, or send one again.
    }
    for (const graph::edge& each : edges) {
      const bool leads_back = net_.releases(each) ? each.to == gate_ : members_.contains(each.to);
      if (net_.carries_jobs(each) && !leads_back) lose(at, {is_hub ? none : at, false});
    }
  }
  while (!losing.empty()) {
    const auto [at, where] = losing.back();
    losing.pop_back();
    if (at == gate_) return where;
    for (const graph::edge& each : backwards_.from(at)) {
      if (moves_jobs(each) && members_.contains(each.to))
        lose(each.to, {where.at == none ? each.to : where.at, where.is_dropped});
    }
  }
  return std::nullopt;
}

}  // namespace tryst::sim::detail
