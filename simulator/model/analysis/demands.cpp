#include "model/analysis/demands.hpp"

#include <cmath>
#include <numeric>

#include "model/analysis/long_run.hpp"

namespace tryst::sim::detail {
namespace {

constexpr double bottleneck_load = 0.999;

double as_limit(std::uint64_t count) noexcept {
  return count == unlimited ? HUGE_VAL : static_cast<double>(count);
}

/// A class that no source makes, but that jobs become, is taken to be as common as any.
std::vector<double> share_out_classes(const network& net) {
  std::vector<double> shares(net.classes.size());
  for (const node_entry& each : net.model.nodes) {
    if (each.facts().rate == 0) continue;
    double jobs = 0;
    each.base().for_each_class_made(
        [&](const class_count& some) { jobs += static_cast<double>(some.jobs); });
    each.base().for_each_class_made([&](const class_count& some) {
      shares[net.class_index(some.name)] +=
          each.facts().rate * static_cast<double>(some.jobs) / jobs;
    });
  }
  const double most = std::ranges::max(shares);
  std::ranges::replace(shares, 0.0, most > 0 ? most : 1);
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& each : shares) each /= total;
  return shares;
}

}  // namespace

demands::demands(const network& described)
    : net(described),
      flows(net, effort::quick),
      backwards_(net.edges.reversed()),
      class_shares_(share_out_classes(net)) {
  for (node_id id = 0; id < net.size(); ++id) {
    const profile& facts = net.facts(id);
    if (!net.model.nodes[id].base().attributes().empty()) givers_.push_back(id);
    population_ += static_cast<double>(facts.initial_jobs);
    if (flows.closed[id] && facts.servers > 0 &&
        flows.arrivals[id] * flows.mean_service[id] > bottleneck_load * as_limit(facts.servers))
      ++bottlenecks_;
  }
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
  const flow_doubt doubt = flows.workload_of(id).of_load;
  demand found{rate, service, servers, most_jobs_at(id, load), std::abs(1 - load), 0};
  const bool is_unsure =
      doubt.less() || doubt.guessed || (load >= full_load && std::isinf(found.most_jobs));
  found.slack = std::max(found.slack, is_unsure ? 0.1 : 1e-6);
  if (const server* const settings = net.model.nodes[id].base().as_station()) {
    if (settings->patience)
      found.most_jobs = std::min(found.most_jobs, rate * settings->patience->mean());
    if (settings->failures)
      found.failure_rate = std::min(rate * service, servers) / settings->failures->after.mean();
  }
  return found;
}

outline demands::service_at(node_id id) const {
  const kind_base& what = net.model.nodes[id].base();
  const std::map<std::string, duration>* const by_class = what.durations_by_class();
  if (by_class == nullptr || by_class->empty()) return outline_of(*what.usual_duration());
  outline all;
  double listed = 0;
  bool has_usual = true;
  for (const auto& [name, length] : *by_class) {
    has_usual = has_usual && &length != what.usual_duration();
    const std::uint32_t index = net.class_index(name);
    if (index == none) continue;
    mix_in(all, outline_of(length), class_shares_[index]);
    listed += class_shares_[index];
  }
  if (has_usual || listed == 0) {
    mix_in(all, outline_of(*what.usual_duration()), 1 - listed);
  } else {
    for (likely_value& each : all) each.chance /= listed;
  }
  return all;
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
