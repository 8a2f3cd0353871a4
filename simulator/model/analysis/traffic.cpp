#include "model/analysis/traffic.hpp"

#include <algorithm>
#include <utility>

#include "model/analysis/class_traffic.hpp"
#include "model/analysis/long_run.hpp"
#include "model/validation.hpp"

namespace tryst::sim::detail {

traffic::traffic(const network& net, effort how_hard)
    : mean_service(net.size()),
      closed(net.edges.size()),
      net_(net),
      steps_left_(how_hard == effort::quick ? 3'000'000 : 100'000'000) {
  const job_graph ways(net);
  parts_ = find_components(ways.edges(), net.job_edges());
  choose_rates(ways);
  if (!is_plain(net)) {
    solve_by_class(ways);
    return;
  }
  copies_ = count_copies(ways);
  mix_services();
  solve({});
  const std::vector<bool> reached = reached_by_jobs(net);
  for (std::uint32_t part = 0; part < parts_.size(); ++part) {
    const graph::vertex first = parts_[part].front();
    if (reached[first] && arrivals[first] == 0 && is_trap(ways, part)) settle_closed(parts_[part]);
  }
}

/// A source that stops has a rate of 0 in the long run. If all that it feeds stops with it, there
/// is no long run, and its rate while it lasts is what tells of the model.
void traffic::choose_rates(const job_graph& ways) {
  std::vector<job_graph::state> stopping;
  std::vector<job_graph::state> lasting;
  rates_.reserve(net_.size());
  for (node_id id = 0; id < net_.size(); ++id) {
    const profile& facts = net_.facts(id);
    rates_.push_back(facts.rate);
    for (auto [at, end] = ways.states_of(id); at < end && facts.rate > 0; ++at) {
      if (!facts.endless) stopping.push_back(at);
      if (outlasts_run(net_, id)) lasting.push_back(at);
    }
  }
  if (stopping.empty()) return;
  const graph backwards = ways.edges().reversed();
  const std::vector<bool> feeds_loop =
      reach_from(backwards, closed_loops(ways, parts_), net_.job_edges());
  std::vector<bool> has_stream(net_.edges.size());
  for (const job_graph::state at : marked(reach_from(ways.edges(), lasting, net_.job_edges())))
    has_stream[ways.vertex_of(at)] = true;
  std::vector<job_graph::state> beside_stream;
  for (job_graph::state at = 0; at < ways.size(); ++at) {
    if (has_stream[ways.vertex_of(at)]) beside_stream.push_back(at);
  }
  const std::vector<bool> feeds_stream =
      reach_from(backwards, std::move(beside_stream), net_.job_edges());
  for (const job_graph::state at : stopping) {
    const node_id id = ways.vertex_of(at);
    if (feeds_loop[at] || (feeds_stream[at] && !outlasts_run(net_, id))) rates_[id] = 0;
  }
}

void traffic::solve_by_class(const job_graph& ways) {
  class_traffic flows(ways, parts_, rates_, steps_left_);
  found_ = assess(flows);
  const std::vector<bool> reached = reached_by_jobs(net_);
  for (std::uint32_t part = 0; part < parts_.size(); ++part) {
    const auto members = parts_[part];
    const auto is_unfed = [&](job_graph::state at) { return flows.jobs(at) == 0; };
    if (!reached[ways.vertex_of(members[0])] || !std::ranges::all_of(members, is_unfed) ||
        !is_trap(ways, part)) {
      continue;
    }
    ++closed_sets;
    flows.add_closed(members);
    for (const job_graph::state at : members) closed[ways.vertex_of(at)] = true;
  }
  converged = flows.converged;

  arrivals.resize(net_.edges.size());
  departures.resize(net_.edges.size());
  on_links_.resize(net_.model.links.size());
  for (job_graph::state at = 0; at < ways.size(); ++at) {
    const graph::vertex id = ways.vertex_of(at);
    if (ways.facts(at).takes_input) arrivals[id] += flows.jobs(at);
    departures[id] += flows.jobs(at) * (closed[id] ? 1 : flows.served(at));
    if (ways.is_hub(at)) continue;
    note_class(id, ways.class_of(at), flows.jobs(at));
    // A running mean over the classes.
    const double weight = arrivals[id] > 0 ? flows.jobs(at) / arrivals[id] : 1;
    mean_service[id] += (flows.service(at, at) - mean_service[id]) * weight;
    for (const graph::edge& each : ways.edges().from(at))
      on_links_[each.link] += flows.jobs_on(each);
  }
}

void traffic::note_class(node_id id, std::uint32_t job_class, double rate) {
  if (rate == 0) return;
  const auto* const by_class = net_.model.nodes[id].base().durations_by_class();
  if (by_class != nullptr && !by_class->empty()) classes_at_[id].emplace_back(job_class, rate);
}

std::vector<std::pair<std::uint32_t, double>> traffic::classes_at(node_id id) const {
  if (const auto found = classes_at_.find(id); found != classes_at_.end()) return found->second;
  // The equations did not tell them apart, so each is taken to be as common as any.
  std::vector<std::pair<std::uint32_t, double>> even;
  for (std::uint32_t each = 0; each < net_.classes.size(); ++each)
    even.emplace_back(each, arrivals[id] / static_cast<double>(net_.classes.size()));
  return even;
}

bool traffic::is_regular(node_id id) const {
  if (random_.empty()) random_ = reached_by_chance(net_, departures);
  return !random_[id];
}

void traffic::mix_services() {
  bool by_class = false;
  for (node_id id = 0; id < net_.size(); ++id) {
    const kind_base& what = net_.model.nodes[id].base();
    if (id > 0 && &what == &net_.model.nodes[id - 1].base()) {
      mean_service[id] = mean_service[id - 1];
      continue;
    }
    // One class stands for all, where the node names none.
    const std::size_t distinct =
        net_.classes.size() == 1 || what.named_classes().empty() ? 1 : net_.classes.size();
    bool is_set = false;
    for (const std::string& name : std::span(net_.classes).first(distinct)) {
      if (const auto mean = what.mean_service(name)) {
        by_class = by_class || (is_set && mean_service[id] != *mean);
        mean_service[id] = *mean;
        is_set = true;
      }
    }
  }
  if (!by_class) return;
  std::vector<double> work(net_.size());
  std::vector<double> jobs(net_.size());
  for (const std::string& name : net_.classes) {
    solve(name);
    for (node_id id = 0; id < net_.size(); ++id) {
      work[id] += arrivals[id] * net_.model.nodes[id].base().mean_service(name).value_or(0);
      jobs[id] += arrivals[id];
      note_class(id, net_.class_index(name), arrivals[id]);
    }
  }
  for (node_id id = 0; id < net_.size(); ++id) {
    if (jobs[id] > 0) mean_service[id] = work[id] / jobs[id];
  }
}

void traffic::solve(std::string_view only_class) {
  arrivals.assign(net_.edges.size(), 0);
  departures.assign(net_.edges.size(), 0);
  for (node_id id = 0; id < net_.size(); ++id) {
    const profile& facts = net_.facts(id);
    if (only_class.empty() || facts.makes_class == only_class) set_departures(id, rates_[id]);
  }
  for (std::uint32_t part = 0; part < parts_.size(); ++part)
    iterate(parts_[part], only_class.empty(), 1);
}

double traffic::outflow(graph::vertex at, bool limited) const {
  if (net_.edges.is_hub(at)) return arrivals[at];
  const profile& facts = net_.facts(at);
  if (!facts.takes_input) return departures[at];
  if (facts.joins) return arrivals[at] / copies_[at];
  if (!limited || facts.servers == 0 || mean_service[at] == 0) return arrivals[at];
  return std::min(arrivals[at], static_cast<double>(facts.servers) / mean_service[at]);
}

void traffic::set_departures(graph::vertex at, double rate) {
  const double change = rate - std::exchange(departures[at], rate);
  if (change == 0) return;
  const auto edges = net_.edges.from(at);
  for (const graph::edge& each : edges) {
    if (net_.releases(each)) continue;
    arrivals[each.to] += each.link == none ? change / static_cast<double>(edges.size())
                                           : change * net_.shares[each.link];
  }
}

void traffic::iterate(std::span<const graph::vertex> members, bool limited, double damping) {
  converged &= sweep_until_settled(steps_left_, [&] {
    sweep_totals sums;
    for (const graph::vertex at : members) {
      const double change =
          (outflow(at, limited) - departures[at]) * (net_.edges.is_hub(at) ? 1 : damping);
      set_departures(at, departures[at] + change);
      sums.moved += std::abs(change);
      sums.total += departures[at];
      sums.steps += 1 + std::ssize(net_.edges.from(at));
    }
    return sums;
  });
}

bool traffic::is_trap(const job_graph& ways, std::uint32_t part) const {
  for (const job_graph::state at : parts_[part]) {
    if (ways.ways_on(at) == 0) return false;
    for (const graph::edge& each : ways.edges().from(at)) {
      if (net_.carries_jobs(each) && (net_.releases(each) || parts_.of_vertex[each.to] != part))
        return false;
    }
  }
  return true;
}

void traffic::settle_closed(std::span<const graph::vertex> members) {
  ++closed_sets;
  for (const graph::vertex at : members) {
    closed[at] = true;
    if (!net_.edges.is_hub(at)) set_departures(at, 1);
  }
  for (const graph::vertex at : members) {
    if (net_.edges.is_hub(at)) set_departures(at, arrivals[at]);
  }
  iterate(members, false, 0.75);  // Undamped sweeps can go round in circles.

  double jobs = 0;
  double lap = 0;
  double bottleneck = 0;
  for (const graph::vertex at : members) {
    if (net_.edges.is_hub(at)) continue;
    const profile& facts = net_.facts(at);
    const double demand = arrivals[at] * mean_service[at];
    jobs += static_cast<double>(facts.initial_jobs);
    lap += demand;
    for (const graph::edge& each : net_.edges.from(at)) {
      lap += departures[at] * net_.shares[each.link] * net_.model.links[each.link].delay;
    }
    if (facts.servers > 0)
      bottleneck = std::max(bottleneck, demand / static_cast<double>(facts.servers));
  }
  const double slowest = std::max(lap / std::max(jobs, 1.0), bottleneck);
  if (slowest == 0) return;
  for (const graph::vertex at : members) {
    arrivals[at] /= slowest;
    departures[at] /= slowest;
  }
}

std::optional<double> traffic::load(node_id id) const {
  if (is_by_class()) return closed[id] ? std::nullopt : found_.work[id].load;
  const std::uint64_t servers = net_.facts(id).servers;
  if (closed[id] || servers == 0 || servers == profile::unlimited || net_.facts(id).opaque)
    return std::nullopt;
  return arrivals[id] * mean_service[id] / static_cast<double>(servers);
}

workload traffic::workload_of(node_id id) const {
  if (is_by_class()) return found_.work[id];
  const std::optional<double> offered = load(id);
  const double staying = net_.facts(id).bounded ? 0 : offered.value_or(0);
  return {offered, staying, staying};
}

std::span<const pool_workload> traffic::pools_led_by(node_id id) const {
  const auto leader = [](const pool_workload& each) { return each.targets[0]; };
  return {std::ranges::lower_bound(pools(), id, {}, leader),
          std::ranges::upper_bound(pools(), id, {}, leader)};
}

}  // namespace tryst::sim::detail
