#include "model/part_notices.hpp"

#include "model/network.hpp"

namespace tryst::sim::detail {

void part_notices::join(notices& into, const notices::key_type& key, double value) const {
  const auto [found, is_new] = into.try_emplace(key, value);
  if (is_new) return;
  double& known = found->second;
  known = how_ == cluster::fold::sum     ? known + value
          : how_ == cluster::fold::least ? std::min(known, value)
                                         : std::max(known, value);
}

bool part_notices::hand_over(
    const std::function<void(graph::vertex, std::uint32_t, double)>& take) {
  cluster& ranks = net_.parts();
  if (!greatest(ranks, !posted_.empty())) return false;
  if (++rounds_ > 1000 + 4 * ranks.size)
    throw needs_whole_model("its links go to and fro between the parts too often to be followed");
  std::map<std::uint32_t, notices> by_rank;
  notices come;
  for (const auto& each : std::exchange(posted_, {})) {
    const graph::vertex to = each.first.first;
    (net_.edges.is_hub(to) ? come : by_rank[net_.model.part->division().owner_of(to)]).insert(each);
  }
  const auto add_to = [&](notices& into, const notices& more) {
    for (const auto& [key, value] : more) join(into, key, value);
  };
  if (!net_.model.links.hubs().empty()) come = combine(ranks, std::move(come), add_to);
  for (const auto& each : exchange_values(ranks, std::move(by_rank))) add_to(come, each.second);
  for (const auto& [key, value] : come) take(key.first, key.second, value);
  return true;
}

std::vector<bool> reach_from(const network& net, std::vector<graph::vertex> seeds) {
  std::vector<bool> reached(net.edges.size());
  for (const graph::vertex each : seeds) reached[each] = true;
  part_notices abroad(net, cluster::fold::greatest);
  const auto take = [&](graph::vertex at, std::uint32_t /*topic*/, double /*value*/) {
    if (!reached[at] || net.edges.is_hub(at)) seeds.push_back(at);
    reached[at] = true;
  };
  do {
    while (!seeds.empty()) {
      const graph::vertex at = seeds.back();
      seeds.pop_back();
      for (const graph::edge& each : net.edges.from(at)) {
        if (reached[each.to] || !net.carries_jobs(each)) continue;
        reached[each.to] = true;
        net.edges.is_shared(each.to) ? abroad.post(each.to) : seeds.push_back(each.to);
      }
    }
  } while (abroad.hand_over(take));
  return reached;
}

}  // namespace tryst::sim::detail
