#include "model/analysis/long_run.hpp"

#include "model/validation.hpp"
#include "random/distribution.hpp"

namespace tryst::sim::detail {
namespace {

bool varies_at_random(const duration& length) {
  return distribution_of(length).is_random() &&
         distribution_of(length).mean() > distribution_of(length).least();
}

bool draws_at_random(const kind_base& what,
                     const std::unordered_map<std::uint64_t, attribute_spread>& attributes) {
  const std::vector<const duration*> lengths = what.durations();
  // A source with a rate and no durations makes a Poisson stream.
  if (lengths.empty()) return what.facts().rate > 0;
  const auto is_chance = [](double share) { return share > 0 && share < 1; };
  if (what.facts().baulks && std::ranges::any_of(what.as_server()->baulk, is_chance)) return true;
  return std::any_of(lengths.begin(), lengths.end(), [&](const duration* each) {
    if (attribute_in(*each) == nullptr) return varies_at_random(*each);
    const auto given = attributes.find(attribute_in(*each)->name_hash);
    return given != attributes.end() && given->second.is_random;
  });
}

bool chooses_at_random(const network& net, graph::vertex at) {
  const bool is_hub = net.edges.is_hub(at);
  if (const route_table* const table = is_hub ? nullptr : net.routes.find(at)) {
    return std::ranges::any_of(table->lanes(), [](const lane& each) {
      return each.route == routing::random && each.ways.size() > 1;
    });
  }
  return (is_hub || net.model.nodes[at].route == routing::random) &&
         std::ranges::count_if(net.edges.from(at), net.job_edges()) > 1;
}

/// By vertex: it is a hub, and some link leaves the choice of its member to chance.
std::vector<bool> hubs_of_chance(const network& net) {
  std::vector<bool> found(net.edges.size());
  for (node_id id = 0; id < net.size(); ++id) {
    if (reads_targets(net.model.nodes[id].route)) continue;
    for (const graph::edge& each : net.edges.from(id)) found[each.to] = net.edges.is_hub(each.to);
  }
  return found;
}

}  // namespace

std::vector<graph::vertex> marked(const std::vector<bool>& marks) {
  std::vector<graph::vertex> all;
  for (graph::vertex at = 0; at < marks.size(); ++at) {
    if (marks[at]) all.push_back(at);
  }
  return all;
}

bool outlasts_run(const network& net, node_id source) {
  const profile& facts = net.facts(source);
  const std::uint64_t jobs = facts.total_jobs.value_or(0);
  return facts.endless || (net.options.precision && jobs >= net.options.max_events) ||
         (net.options.until && static_cast<double>(jobs) >= facts.rate * *net.options.until);
}

std::vector<graph::vertex> closed_loops(const job_graph& ways, const components& parts) {
  const network& net = ways.net;
  const auto keeps_jobs = [&](graph::vertex at) {
    bool some_stay = false;
    bool some_leave = false;
    for (const graph::edge& each : ways.edges().from(at)) {
      if (!net.carries_jobs(each)) continue;
      const bool stays = !net.releases(each) && parts.of_vertex[each.to] == parts.of_vertex[at];
      (stays ? some_stay : some_leave) = true;
    }
    return some_stay && (ways.route(at) == routing::all || !some_leave);
  };
  std::vector<graph::vertex> all;
  for (std::uint32_t part = 0; part < parts.size(); ++part) {
    const auto members = parts[part];
    if (std::all_of(members.begin(), members.end(), keeps_jobs))
      all.insert(all.end(), members.begin(), members.end());
  }
  return all;
}

std::vector<bool> busy_for_ever(const network& net) {
  const std::vector<bool> reached = reached_by_jobs(net);
  const job_graph ways(net);
  std::vector<job_graph::state> seeds =
      closed_loops(ways, find_components(ways.edges(), net.job_edges()));
  std::erase_if(seeds, [&](job_graph::state at) { return !reached[ways.vertex_of(at)]; });
  for (job_graph::state at = 0; at < ways.size(); ++at) {
    if (ways.facts(at).endless || ways.facts(at).opaque) seeds.push_back(at);
  }
  std::vector<bool> busy(net.edges.size());
  for (const job_graph::state at : marked(reach_from(ways.edges(), seeds, net.job_edges())))
    busy[ways.vertex_of(at)] = true;
  return busy;
}

double limited_jobs(const network& net) {
  double jobs = 0;
  for (const node_id id : net.own()) {
    const profile& facts = net.facts(id);
    if (!facts.takes_input && !facts.endless && !facts.total_jobs) jobs = HUGE_VAL;
    jobs += static_cast<double>(facts.initial_jobs + facts.total_jobs.value_or(0));
  }
  return combine(net.parts(), jobs, [](double& some, double more) { some += more; });
}

std::unordered_map<std::uint64_t, attribute_spread> attribute_spreads(const network& net) {
  std::unordered_map<std::uint64_t, attribute_spread> all;
  for (node_id id = 0; id < net.size() && net.attributes.are_read(); ++id) {
    for (const given_attribute& each : net.model.nodes[id].base().attributes()) {
      attribute_spread& own = all[each.name_hash];
      own.is_random = own.is_random || varies_at_random(*each.value);
      own.least = std::min(own.least, distribution_of(*each.value).least() + each.value->shift());
    }
  }
  return all;
}

std::vector<bool> reached_by_chance(const network& net, const std::vector<double>& departures) {
  const auto attributes = attribute_spreads(net);
  const std::vector<bool> is_drawn = hubs_of_chance(net);
  std::vector<graph::vertex> seeds;
  for (graph::vertex at = 0; at < net.edges.size(); ++at) {
    const bool is_hub = net.edges.is_hub(at);
    if (!is_hub && net.facts(at).opaque) seeds.push_back(at);
    if (departures[at] == 0) continue;
    if (!is_hub && draws_at_random(net.model.nodes[at].base(), attributes)) seeds.push_back(at);
    if ((is_hub && !is_drawn[at]) || !chooses_at_random(net, at)) continue;
    for (const graph::edge& each : net.edges.from(at)) {
      if (net.carries_jobs(each)) seeds.push_back(each.to);
    }
  }
  return reach_from(net.edges, std::move(seeds), net.job_edges());
}

}  // namespace tryst::sim::detail
