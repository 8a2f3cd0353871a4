#include "experiment/adhoc/combine.hpp"

#include <functional>

#include "statistics/figures.hpp"

namespace tryst::sim::detail {
namespace {

template <class Get>
std::optional<double> mean_over(const std::vector<node_result>& reports, Get get) {
  double sum = 0;
  double count = 0;
  for (const node_result& each : reports) {
    const std::optional<double> value = get(each);
    sum += value.value_or(0);
    count += value ? 1 : 0;
  }
  return count > 0 ? std::optional(sum / count) : std::nullopt;
}

node_result mean_of_reports(const std::vector<node_result>& reports) {
  node_result mean = reports.front();
  for (const figure& what : figures_of(mean))
    what.set(mean, mean_over(reports, [&](const node_result& each) { return what.of(each); }));
  for (std::size_t series = 0; series < mean.by_interval.size(); ++series) {
    std::vector<std::optional<double>>& values = mean.by_interval[series].values;
    for (std::size_t at = 0; at < values.size(); ++at)
      values[at] = mean_over(
          reports, [&](const node_result& each) { return each.by_interval[series].values[at]; });
  }
  return mean;
}

}  // namespace

void combination::process_totals::add(process_totals later) {
  events += later.events;
  digest += later.digest;
  if (!later.end_time) return;
  end_time = later.end_time;
  intervals = std::move(later.intervals);
}

void combination::add(result part, const area& own, std::span<const node_id> ids) {
  for (node_id id = 0; id < net_.size(); ++id) {
    if (own.roles[id] == area::role::core) reports_.add(id, std::move(part.nodes[ids[id]]));
  }
  totals_.add({part.end_time, std::move(part.intervals), part.events, part.digest});
}

result combination::finish(cluster& ranks, const region_map& regions) {
  std::map<node_id, node_result> means = reports_.pooled(ranks, mean_of_reports);
  process_totals all = combine(ranks, std::move(totals_), std::mem_fn(&process_totals::add),
                               cluster::audience::first);
  if (ranks.rank != 0) return {};
  result whole{.model = net_.model.name,
               .options = net_.options,
               .end_time = all.end_time.value_or(0),
               .events = all.events,
               .digest = all.digest,
               .classes = net_.classes,
               .intervals = std::move(all.intervals),
               .groups = groups_of(net_.model)};
  for (node_id id = 0; id < net_.size(); ++id) {
    whole.nodes.push_back(
        net_.facts(id).is_sink
            ? node_result{{}, net_.name_of(id), net_.model.nodes[id].base().name(), true}
            : std::move(means.at(id)));
  }
  for (const hop& link : regions.hops) {
    node_result& sink = whole.nodes[link.to];
    if (!sink.is_sink) continue;
    const node_result& feeder = whole.nodes[link.from];
    sink.arrivals += feeder.departures * link.share;
    if (feeder.throughput)
      sink.throughput = sink.throughput.value_or(0) + *feeder.throughput * link.share;
  }
  return whole;
}

}  // namespace tryst::sim::detail
