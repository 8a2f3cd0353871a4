#include "engine/intervals.hpp"

#include "statistics/figures.hpp"

namespace tryst::sim::detail {
namespace {

std::optional<double> ratio(double part, double whole) noexcept {
  return whole > 0 ? std::optional(part / whole) : std::nullopt;
}

}  // namespace

tick start_of_interval(const network& net, std::size_t interval) noexcept {
  return std::min(net.warmup + static_cast<tick>(interval) * net.interval, net.until);
}

tick end_of_interval(const network& net, tick time) noexcept {
  return start_of_interval(
      net, static_cast<std::size_t>(std::max<tick>(time - net.warmup, 0) / net.interval) + 1);
}

std::size_t interval_ending(const network& net, tick end) noexcept {
  return static_cast<std::size_t>((end - 1 - net.warmup) / net.interval);
}

std::vector<double> interval_bounds(const network& net, std::size_t count) {
  std::vector<double> bounds;
  while (bounds.size() <= count)
    bounds.push_back(net.time.to_units(start_of_interval(net, bounds.size())));
  return bounds;
}

bool needs_station_marks(const network& net, node_id id) noexcept {
  const server* const settings = net.model.nodes[id].base().as_station();
  return (settings != nullptr && settings->shifts) || has_station_figures(net.rare_figures_of(id));
}

std::vector<time_series> series_of(const network& net, node_id id,
                                   std::span<const node_statistics::totals> marks,
                                   std::span<const station_totals> station_marks) {
  const profile& facts = net.facts(id);
  const rare_figures has = net.rare_figures_of(id);
  std::vector<time_series> all;
  for (std::size_t index = 0; index < marks.size(); ++index) {
    const node_statistics::totals& after = marks[index];
    const node_statistics::totals before = index > 0 ? marks[index - 1] : node_statistics::totals{};
    const auto span =
        static_cast<double>(start_of_interval(net, index + 1) - start_of_interval(net, index));
    const auto change = [&](auto total) {
      return static_cast<double>(after.*total - before.*total);
    };
    const auto station_change = [&](auto total) {
      return static_cast<double>(station_marks[index].*total -
                                 (index > 0 ? station_marks[index - 1].*total : 0));
    };
    const auto for_each_job = [&](auto total) {
      const double jobs = change(&node_statistics::totals::served);
      return jobs > 0 ? std::optional(net.time.to_units(change(total) / jobs)) : std::nullopt;
    };
    auto next = [&, place = std::size_t{0}](const char* figure,
                                            std::optional<double> value) mutable {
      if (index == 0) all.push_back({figure});
      all[place++].values.push_back(value);
    };
    next("arrivals", change(&node_statistics::totals::arrivals));
    if (facts.is_sink) {
      next("mean_sojourn", for_each_job(&node_statistics::totals::response));
    } else {
      const double on_duty = !station_marks.empty() ? station_change(&station_totals::on_duty)
                             : facts.servers == profile::unlimited
                                 ? 0
                                 : span * static_cast<double>(facts.servers);
      next("departures", change(&node_statistics::totals::departures));
      next("dropped", change(&node_statistics::totals::dropped));
      if (has.reneged) next("reneged", station_change(&station_totals::reneged));
      if (has.baulked) next("baulked", station_change(&station_totals::baulked));
      next("utilization", ratio(change(&node_statistics::totals::busy), on_duty));
      if (has.blocked) next("blocked", ratio(station_change(&station_totals::blocked), on_duty));
      next("mean_jobs", change(&node_statistics::totals::presence) / span);
      next("mean_wait", for_each_job(&node_statistics::totals::wait));
      if (has.service_level) {
        next("service_level", ratio(station_change(&station_totals::started_in_time),
                                    station_change(&station_totals::started)));
      }
      next("mean_response", for_each_job(&node_statistics::totals::response));
    }
    next("throughput", change(&node_statistics::totals::departures) / net.time.to_units(span));
  }
  return all;
}

}  // namespace tryst::sim::detail
