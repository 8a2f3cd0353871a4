#include "partition/cut_links.hpp"

namespace tryst::sim::detail {
namespace {

std::vector<std::map<std::uint32_t, std::uint32_t>> processors_of_hubs(const placement& places,
                                                                       const network& net) {
  std::vector<std::map<std::uint32_t, std::uint32_t>> hubs(net.model.links.hubs().size());
  for (const auto& [members, hub] : net.model.links.hubs()) {
    for (node_id id = members.first; id < members.first + members.second; ++id) {
      std::uint32_t& rank = hubs[hub].try_emplace(places.processor_of(id), none).first->second;
      rank = std::min(rank, net.ranks[id]);
    }
  }
  return hubs;
}

}  // namespace

cut_links::cut_links(const placement& places, const network& net, std::uint32_t first,
                     std::uint32_t end) {
  if (places.processors == 1) return;
  hubs_ = processors_of_hubs(places, net);
  for (const node_id id : net.own()) {
    const std::uint32_t here = places.processor_of(id);
    if (here < first || here >= end) continue;
    const output* via = net.outputs(id).data();
    for (const graph::edge& each : net.edges.from(id)) {
      const std::uint32_t rank = via++->rank;
      if (!net.carries_jobs(each)) continue;
      if (net.edges.is_hub(each.to)) {
        to_groups_[here][each.to - net.size()].push_back({id, each, none, rank});
      } else if (const std::uint32_t there = places.processor_of(each.to); there != here) {
        to_nodes_[{here, there}].push_back({id, each, there, rank});
      }
    }
  }
  for (const auto& each : to_nodes_) receivers_[each.first.first].insert(each.first.second);
  for (const auto& [from, by_hub] : to_groups_) {
    for (const auto& of_hub : by_hub) {
      for (const auto& members : hubs_[of_hub.first]) {
        if (members.first != from) receivers_[from].insert(members.first);
      }
    }
  }
}

std::vector<cut_link> cut_links::between(std::uint32_t from, std::uint32_t to) const {
  const auto direct = to_nodes_.find({from, to});
  std::vector<cut_link> found =
      direct != to_nodes_.end() ? direct->second : std::vector<cut_link>();
  const auto groups = to_groups_.find(from);
  if (groups == to_groups_.end()) return found;
  for (const auto& [hub, links] : groups->second) {
    const auto members = hubs_[hub].find(to);
    if (members == hubs_[hub].end()) continue;
    const std::ptrdiff_t before = std::ssize(found);
    for (const cut_link& each : links)
      found.push_back({each.from, each.edge, to, std::max(each.rank, members->second)});
    std::inplace_merge(found.begin(), found.begin() + before, found.end(),
                       [](const cut_link& a, const cut_link& b) {
                         return std::pair(a.from, a.edge.link) < std::pair(b.from, b.edge.link);
                       });
  }
  return found;
}

std::vector<cut_link> find_cut_links(const placement& places, const network& net) {
  std::vector<cut_link> cut;
  if (places.processors == 1) return cut;
  const auto hubs = processors_of_hubs(places, net);
  for (const node_id id : net.own()) {
    for (const graph::edge& each : net.edges.from(id)) {
      const auto add = [&](std::uint32_t processor, std::uint32_t rank) {
        if (processor != places.processor_of(id) && net.carries_jobs(each))
          cut.push_back({id, each, processor, rank});
      };
      if (!net.edges.is_hub(each.to)) {
        add(places.processor_of(each.to), net.ranks[each.to]);
        continue;
      }
      for (const auto& [processor, rank] : hubs[each.to - net.size()]) add(processor, rank);
    }
  }
  return cut;
}

placement_result describe_cut(const placement& places, const network& net) {
  placement_result out;
  if (places.processors == 1) return out;
  const auto hubs = processors_of_hubs(places, net);
  tick lookahead = never;
  for (const node_id id : net.own()) {
    const std::uint32_t here = places.processor_of(id);
    for (const graph::edge& each : net.edges.from(id)) {
      const auto* const members = net.edges.is_hub(each.to) ? &hubs[each.to - net.size()] : nullptr;
      const bool stays = members != nullptr ? members->size() == 1 && members->contains(here)
                                            : places.processor_of(each.to) == here;
      if (stays || !net.carries_jobs(each)) continue;
      ++out.cut_links;
      lookahead = std::min(lookahead, net.least_hop(each));
    }
  }
  out.cut_links = total(net.parts(), out.cut_links);
  lookahead = least(net.parts(), lookahead);
  if (out.cut_links > 0) out.least_lookahead = net.time.to_units(lookahead);
  return out;
}

}  // namespace tryst::sim::detail
