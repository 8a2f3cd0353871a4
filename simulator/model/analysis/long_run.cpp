#include "model/analysis/long_run.hpp"

#include "model/validation.hpp"
#include "random/distribution.hpp"

namespace tryst::sim::detail {
namespace {

bool draws_at_random(const kind_base& what) {
  const std::vector<const duration*> lengths = what.durations();
  // A source with a rate and no durations makes a Poisson stream.
  if (lengths.empty()) return what.facts().rate > 0;
  return std::any_of(lengths.begin(), lengths.end(), [](const duration* each) {
    return distribution_of(*each).is_random() &&
           distribution_of(*each).mean() > distribution_of(*each).least();
  });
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

std::vector<graph::vertex> closed_loops(const network& net, const components& parts) {
  const auto keeps_jobs = [&](graph::vertex at) {
    bool some_stay = false;
    bool some_leave = false;
    for (const graph::edge& each : net.edges.from(at)) {
      if (!net.carries_jobs(each)) continue;
      const bool stays = !net.releases(each) && parts.of_vertex[each.to] == parts.of_vertex[at];
      (stays ? some_stay : some_leave) = true;
    }
    const bool copies = !net.edges.is_hub(at) && net.model.nodes[at].route == routing::all;
    return some_stay && (copies || !some_leave);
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
  std::vector<graph::vertex> seeds = closed_loops(net, find_components(net.edges, net.job_edges()));
  std::erase_if(seeds, [&](graph::vertex at) { return !reached[at]; });
  for (node_id id = 0; id < net.size(); ++id) {
    if (net.facts(id).endless || net.facts(id).opaque) seeds.push_back(id);
  }
  return reach_from(net.edges, std::move(seeds), net.job_edges());
}

double limited_jobs(const network& net) {
  double jobs = 0;
  for (node_id id = 0; id < net.size(); ++id) {
    const profile& facts = net.facts(id);
    if (!facts.takes_input && !facts.endless && !facts.total_jobs) return HUGE_VAL;
    jobs += static_cast<double>(facts.initial_jobs + facts.total_jobs.value_or(0));
  }
  return jobs;
}

std::vector<bool> reached_by_chance(const network& net, const std::vector<double>& departures) {
  std::vector<graph::vertex> seeds;
  for (graph::vertex at = 0; at < net.edges.size(); ++at) {
    const bool is_hub = net.edges.is_hub(at);
    if (!is_hub && net.facts(at).opaque) seeds.push_back(at);
    if (departures[at] == 0) continue;
    if (!is_hub && draws_at_random(net.model.nodes[at].base())) seeds.push_back(at);
    const auto edges = net.edges.from(at);
    const bool chooses = (is_hub || net.model.nodes[at].route == routing::random) &&
                         std::count_if(edges.begin(), edges.end(), net.job_edges()) > 1;
    for (const graph::edge& each : edges) {
      if (chooses && net.carries_jobs(each)) seeds.push_back(each.to);
    }
  }
  return reach_from(net.edges, std::move(seeds), net.job_edges());
}

}  // namespace tryst::sim::detail
