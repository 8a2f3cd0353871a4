#include "protocols/recurrence/evaluation_order.hpp"

#include <fmt/format.h>

#include "model/validation.hpp"

namespace tryst::sim::detail {
namespace {

problem obstacle(const network& net, node_id id, std::string_view why) {
  return {fmt::format("the recurrence protocol cannot run '{}', which {}", net.name_of(id), why),
          id};
}

std::vector<std::vector<node_id>> find_levels(const network& net, std::vector<problem>& obstacles) {
  const auto leads_on = [&](const graph::edge& each) {
    return net.carries_jobs(each) && !net.releases(each);
  };
  const components parts = find_components(net.edges, leads_on);
  std::vector<std::uint32_t> depths(net.edges.size());
  std::vector<std::vector<node_id>> levels;
  for (const graph::vertex at : parts.members) {
    const auto stays = [&](const graph::edge& each) {
      return leads_on(each) && parts.of_vertex[each.to] == parts.of_vertex[at];
    };
    for (const graph::edge& each : net.edges.from(at)) {
      if (stays(each) && !net.edges.is_hub(at)) {
        obstacles.push_back(obstacle(net, at, "is on the cycle " + describe_cycle(net, at, stays)));
        return {};
      }
      if (leads_on(each)) depths[each.to] = std::max(depths[each.to], depths[at] + 1);
    }
    if (net.edges.is_hub(at)) continue;
    levels.resize(std::max<std::size_t>(levels.size(), depths[at] + 1));
    levels[depths[at]].push_back(at);
  }
  return levels;
}

/// A window fits if each job's way round is known once it passes the gate.
class window_tracer {
 public:
  explicit window_tracer(const network& net) : net_(net) {
    for (link_id id = 0; id < net.model.links.size(); ++id) {
      const link_entry& link = net.model.links[id];
      if (net.shares[id] == 0) continue;
      for (node_id to = link.to; to < link.to + link.targets; ++to)
        (link.releases ? releases : inputs_)[to].push_back(id);
    }
  }

  /// Follows the window back from its release.
  std::optional<problem> trace(node_id gate, window_path& path) const {
    if (releases.at(gate).size() > 1) return obstacle(net_, gate, "is released by several links");
    for (link_id link = releases.at(gate)[0];;) {
      const node_id from = net_.model.links[link].from;
      const auto refuse = [&](std::string_view why) {
        return obstacle(net_, from,
                        fmt::format("is in the window of '{}' and {}", net_.name_of(gate), why));
      };
      path.insert(path.begin(), link);
      if (net_.model.links[link].targets > 1) return refuse("sends to a group");
      if (from == gate) return std::nullopt;
      if (const std::string_view why = flaw_of(from, path.size() == 1); !why.empty())
        return refuse(why);
      link = inputs_.at(from)[0];
    }
  }

  /// By gate.
  std::map<node_id, std::vector<link_id>> releases;

 private:
  std::string_view flaw_of(node_id id, bool is_last) const {
    const node_entry& entry = net_.model.nodes[id];
    const auto outputs = net_.outputs(id);
    const auto carrying = std::count_if(outputs.begin(), outputs.end(),
                                        [](const output& each) { return each.carries_jobs; });
    if (entry.facts().bounded) return "may drop jobs";
    if (!entry.facts().is_passage || entry.base().uses_timers(entry.route))
      return "does more than hold each job for a time";
    if (entry.facts().reorders && !is_last) return "lets jobs overtake; give it 'in_order: true'";
    if (carrying > 1 && entry.route != routing::all) return "sends some jobs elsewhere";
    return inputs_.contains(id) && inputs_.at(id).size() == 1 ? ""
                                                              : "does not have exactly one input";
  }

  const network& net_;
  std::map<node_id, std::vector<link_id>> inputs_;
};

std::string_view why_routes_need_events(const network& net, node_id id) {
  if (reads_targets(net.model.nodes[id].route)) return "routes by the state of its targets";
  if (net.routes.may_be_blocked(id)) return "may be blocked by the next node";
  return net.routes.has_exits(id) ? "sends on the jobs that it drops"
                                  : "routes by class, or changes it";
}

}  // namespace

evaluation_order::evaluation_order(const network& net) {
  constexpr std::uint64_t most_queues = 2'000'000;
  std::uint64_t queues = 0;
  for (const link_entry& each : net.model.links) queues += each.targets;
  for (node_id id = 0; id < net.size(); ++id) {
    if (const std::string why = net.model.nodes[id].base().obstacle_to_recurrence(); !why.empty()) {
      obstacles.push_back(obstacle(net, id, why));
    } else if (net.routes.find(id) != nullptr) {
      obstacles.push_back(obstacle(net, id, why_routes_need_events(net, id)));
    }
  }
  levels = find_levels(net, obstacles);
  if (net.keeps_totals) {
    obstacles.push_back(
        {"the recurrence protocol cannot give 'mean_total_wait' or "
         "'mean_total_service', as its arrays do not carry a job's totals",
         none, none, "protocol"});
  }
  if (obstacles.empty() && queues > most_queues) {
    obstacles.push_back(
        {fmt::format("the recurrence protocol takes at most {} links, counting one to "
                     "each member of a group",
                     most_queues),
         none, none, "protocol"});
  }
  const auto& links = net.model.links;
  if (!obstacles.empty() || std::none_of(links.begin(), links.end(),
                                         [](const link_entry& each) { return each.releases; }))
    return;
  const window_tracer tracer(net);
  for (const auto& each : tracer.releases) {
    if (auto flaw = tracer.trace(each.first, windows[each.first]))
      obstacles.push_back(std::move(*flaw));
  }
}

}  // namespace tryst::sim::detail
