#include "experiment/node_watch.hpp"

#include <algorithm>

namespace tryst::sim::detail {
namespace {

quantity quantity_of(observation::topic about) noexcept {
  switch (about) {
    case observation::topic::turned_away:
      return quantity::loss;
    case observation::topic::started:
      return quantity::service_level;
    case observation::topic::total_wait:
      return quantity::total_wait;
    case observation::topic::total_service:
      break;
  }
  return quantity::total_service;
}

}  // namespace

bool node_watch::tally::takes(tick time) noexcept {
  ++(time >= from ? kept : skipped);
  return time >= from;
}

void node_watch::tally::add(tick value) {
  if (auto* const lengths = std::get_if<percentile_series>(&observed)) return lengths->add(value);
  std::get<series>(observed).add(kept - 1, static_cast<double>(value));
}

void node_watch::tally::spread(tick begin, tick end, double weight) {
  const auto position = [&](tick time) {
    return static_cast<std::uint64_t>(std::max<tick>(time - from, 0));
  };
  std::get<series>(observed).spread(position(begin), position(end), weight);
}

void node_watch::add(const measure& which, tick from) {
  // MSER-5 wants groups of five jobs. Windows of time widen by themselves to suit the run.
  tally made{series(which.is_timed() ? 1 : 5), from};
  if (which.what == quantity::percentile) made.observed = percentile_series(which.share);
  by_measure_.emplace(&which, std::move(made));
}

template <class Use>
void node_watch::for_each_of(std::uint32_t job_class, tick time, Use use) {
  if (time < net_.warmup) return;
  for (auto& [which, own] : by_measure_) {
    if (which->job_class == none || which->job_class == job_class) use(which->what, own);
  }
}

void node_watch::saw(const visit& stay) {
  for_each_of(stay.job_class, stay.departs, [&](quantity what, tally& own) {
    const bool is_told_apart = what == quantity::service_level || what == quantity::total_wait ||
                               what == quantity::total_service;
    if (is_told_apart || !own.takes(stay.departs)) return;
    if (what == quantity::jobs || what == quantity::utilization) {
      own.spread(what == quantity::jobs ? stay.arrived : stay.started, stay.departs, 1);
    } else if (what == quantity::throughput) {
      own.spread(stay.departs, stay.departs + 1, 1);
    } else if (what == quantity::loss) {
      own.add(0);
    } else {
      own.add((what == quantity::wait ? stay.started : stay.departs) - stay.arrived);
    }
  });
}

void node_watch::saw_lost(const visit& stay) {
  for_each_of(stay.job_class, stay.departs, [&](quantity what, tally& own) {
    if ((what == quantity::jobs || what == quantity::utilization) && own.takes(stay.departs))
      own.spread(what == quantity::jobs ? stay.arrived : stay.started, stay.departs, 1);
  });
}

void node_watch::heard(const observation& told) {
  for_each_of(told.job_class, told.time, [&](quantity what, tally& own) {
    if (what == quantity_of(told.about) && own.takes(told.time)) own.add(told.value);
  });
}

void node_watch::idle_though_started(tick from, tick to, std::uint64_t jobs) {
  for (auto& [which, own] : by_measure_) {
    if (which->what == quantity::utilization && jobs > 0)
      own.spread(from, to, -static_cast<double>(jobs));
  }
}

std::uint64_t node_watch::visits(const measure& which) const {
  const tally& own = by_measure_.at(&which);
  return own.skipped + own.kept;
}

std::optional<sample_mean> node_watch::estimate(const measure& which, tick now) {
  tally& own = by_measure_.at(&which);
  if (own.kept < fewest_jobs || now <= own.from) return std::nullopt;
  // A visit is seen only once it is over, so the latest windows are not yet full.
  const auto settled = static_cast<std::uint64_t>(now - own.from) / 64 * 63;
  auto* const lengths = std::get_if<percentile_series>(&own.observed);
  std::optional<sample_mean> found =
      lengths != nullptr
          ? lengths->steady_percentile()
          : std::get<series>(own.observed).steady_mean(which.is_timed() ? settled : own.kept);
  if (!found) return found;
  const double tick_length = net_.time.to_units(1);
  const double scale = which.what == quantity::throughput ? 1 / tick_length
                       : which.what == quantity::utilization
                           ? 1 / static_cast<double>(net_.facts(which.node).servers)
                       : which.is_timed() || which.is_share() ? 1
                                                              : tick_length;
  found->rescale(scale);
  found->cut = which.is_timed()
                   ? (found->cut + static_cast<double>(own.from - net_.warmup)) * tick_length
                   : found->cut + static_cast<double>(own.skipped);
  return found;
}

}  // namespace tryst::sim::detail
