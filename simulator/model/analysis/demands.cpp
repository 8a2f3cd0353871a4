#include "model/analysis/demands.hpp"

#include <cmath>

#include "model/analysis/long_run.hpp"

namespace tryst::sim::detail {
namespace {

constexpr double bottleneck_load = 0.999;

double as_limit(std::uint64_t count) noexcept {
  return count == unlimited ? HUGE_VAL : static_cast<double>(count);
}

/// Of those that are not endless.
double longest_patience(const server& settings) {
  double longest = settings.patience ? settings.patience->mean() : 0;
  for (const auto& each : settings.patience_by_class) {
    if (!is_endless(each.second)) longest = std::max(longest, each.second.mean());
  }
  return longest;
}

double mean_square_of(const outline& values) noexcept {
  return mean_of(values) * mean_of(values) * (1 + variability_of(values));
}

}  // namespace

demands::demands(const network& described)
    : net(described), flows(net, effort::quick), backwards_(net.edges.reversed()) {
  for (node_id id = 0; id < net.size(); ++id) {
    const profile& facts = net.facts(id);
    if (!net.model.nodes[id].base().attributes().empty()) givers_.push_back(id);
    population_ += static_cast<double>(facts.initial_jobs);
    if (flows.closed[id] && facts.servers > 0 &&
        flows.arrivals[id] * flows.mean_service[id] > bottleneck_load * as_limit(facts.servers))
      ++bottlenecks_;
  }
  find_loops();
}

void demands::find_loops() {
  constexpr double rare_share = 0.01;
  const components parts = find_components(net.edges, [&](const graph::edge& each) {
    return !net.releases(each) && (each.link == none || net.shares[each.link] >= rare_share);
  });
  for (std::uint32_t part = 0; part < parts.size(); ++part) {
    bool goes_round = false;
    double served = 0;
    double present = 0;
    double exit_rate = 0;
    for (const node_id id : parts[part]) {
      if (net.edges.is_hub(id)) continue;
      for (const graph::edge& each : net.edges.from(id)) {
        const bool stays = parts.of_vertex[each.to] == part && !net.releases(each);
        goes_round = goes_round || stays;
        (stays ? present : exit_rate) +=
            flows.on_link(each.link) * (stays ? net.model.links[each.link].delay : 1);
      }
      if (const std::optional<demand> work = at(id)) {
        const double busy = std::min(work->rate * work->mean_service, work->servers);
        served += busy;
        present += busy + std::max(std::min(1 / work->slack - 1, work->most_jobs - busy), 0.0);
      }
    }
    if (goes_round && exit_rate > 0 && present > 0)
      loops_.push_back(
          {std::ranges::min(parts[part]), exit_rate, present / exit_rate, served / present});
  }
}

std::vector<link_id> demands::links_among(std::span<const node_id> nodes) const {
  std::vector<link_id> links;
  for (const node_id id : nodes) {
    for (const output& via : net.outputs(id)) {
      const auto reached = std::ranges::lower_bound(nodes, via.target);
      if (via.carries_jobs && reached != nodes.end() && *reached - via.target < via.targets)
        links.push_back(via.link);
    }
  }
  return links;
}

std::vector<loop> demands::loops_among(std::span<const node_id> nodes) const {
  std::vector<loop> found = loops_;
  std::erase_if(found,
                [&](const loop& each) { return !std::ranges::binary_search(nodes, each.first); });
  return found;
}

std::vector<node_id> demands::bearing_on(node_id id) const {
  std::vector<graph::vertex> seeds{id};
  for (std::size_t known = 0;;) {
    std::vector<node_id> found = marked(reach_from(backwards_, seeds, net.job_edges()));
    std::erase_if(found, [&](graph::vertex at) { return net.edges.is_hub(at); });
    if (std::exchange(known, found.size()) == found.size() || net.coupled.empty()) return found;
    seeds = found;
    for (const std::vector<node_id>& set : net.coupled.sets()) {
      if (std::ranges::any_of(
              set, [&](node_id each) { return std::ranges::binary_search(found, each); }))
        seeds.insert(seeds.end(), set.begin(), set.end());
    }
  }
}

double demands::most_jobs_at(node_id id, double load) const {
  double most = as_limit(net.facts(id).room);
  if (const server* const settings = net.model.nodes[id].base().as_station()) {
    if (!settings->baulk.empty() && load * (1 - settings->baulk.back()) < 0.9)
      most = std::min(most, static_cast<double>(settings->baulk.size()));
    if (!settings->room_by_class.empty()) {
      std::uint64_t largest = 0;
      for (const auto& each : settings->room_by_class) largest = std::max(largest, each.second);
      if (load > bottleneck_load) most = std::min(most, as_limit(largest));
    }
  }
  if (!flows.closed[id]) return most;
  // The bottlenecks share nearly all the jobs. A sole one has whatever the others lack.
  if (load > bottleneck_load)
    return std::min(most, bottlenecks_ > 1 ? 2 * population_ / bottlenecks_ : 1);
  return std::min(most, population_);
}

std::optional<demand> demands::at(node_id id) const {
  const profile& facts = net.facts(id);
  const double rate = flows.arrivals[id];
  const double service = flows.mean_service[id];
  if (facts.servers == 0 || facts.opaque || !(rate > 0 && service > 0)) return std::nullopt;
  const double servers = as_limit(facts.servers);
  const double load = flows.load(id).value_or(rate * service / servers);
  // Where the load is a guess, or is no steady queue's, its distance from 1 means little.
  const workload offered = flows.workload_of(id);
  const flow_doubt doubt = offered.of_load;
  demand found{rate, service, servers, most_jobs_at(id, load), std::abs(1 - load)};
  const bool is_unsure =
      doubt.less() || doubt.guessed || (load >= full_load && std::isinf(found.most_jobs));
  found.slack = std::max(found.slack, is_unsure ? 0.1 : 1e-6);
  if (const server* const settings = net.model.nodes[id].base().as_station()) {
    // The jobs that never renege may make a queue of their own.
    if (facts.reneges && offered.staying < full_load) {
      found.most_jobs = std::min(found.most_jobs, servers + rate * longest_patience(*settings) +
                                                      offered.staying / (1 - offered.staying));
    }
    if (const std::optional<failures>& failing = settings->failures) {
      found.failing = &*failing;
      found.failure_rate = std::min(rate * service, servers) / failing->after.mean();
    }
  }
  return found;
}

double demands::effect_of_failures(node_id id, const demand& work) const {
  const outline repairs = outline_of(work.failing->repair);
  return work.failure_rate / work.rate *
         std::max(mean_of(repairs) / work.mean_service,
                  mean_square_of(repairs) / mean_square_of(service_at(id)));
}

outline demands::service_at(node_id id) const {
  const kind_base& what = net.model.nodes[id].base();
  const std::map<std::string, duration>* const by_class = what.durations_by_class();
  if (by_class == nullptr || by_class->empty()) return outline_of(*what.usual_duration());
  outline all;
  double total = 0;
  for (const auto& [job_class, rate] : flows.classes_at(id)) {
    const auto own = by_class->find(net.classes[job_class]);
    mix_in(all, outline_of(own != by_class->end() ? own->second : *what.usual_duration()), rate);
    total += rate;
  }
  for (likely_value& each : all) each.chance /= total;
  return all.empty() ? outline_of(*what.usual_duration()) : all;
}

outline demands::outline_of(const duration& length) const {
  outline values;
  if (const attribute_reference* const wanted = attribute_in(length)) {
    double total = 0;
    for (const node_id id : givers_) {
      const duration* const given = find_attribute(net.model.nodes[id].base(), *wanted);
      if (given == nullptr) continue;
      const double weight = net.facts(id).rate > 0 ? net.facts(id).rate : 1;
      mix_in(values, outline_of(*given), weight);
      total += weight;
    }
    for (likely_value& each : values) each = {each.value * wanted->scale, each.chance / total};
  } else {
    values = distribution_of(length).make_outline();
  }
  for (likely_value& each : values) each.value += length.shift();
  return values;
}

}  // namespace tryst::sim::detail
