#include "engine/intervals.hpp"

namespace tryst::sim::detail {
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

std::vector<time_series> series_of(const network& net, node_id id,
                                   std::span<const node_statistics::totals> marks) {
  const profile& facts = net.facts(id);
  std::vector<time_series> all;
  for (std::size_t index = 0; index < marks.size(); ++index) {
    const node_statistics::totals& after = marks[index];
    const node_statistics::totals before = index > 0 ? marks[index - 1] : node_statistics::totals{};
    const auto span =
        static_cast<double>(start_of_interval(net, index + 1) - start_of_interval(net, index));
    const auto change = [&](auto total) {
      return static_cast<double>(after.*total - before.*total);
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
      const bool has_servers = facts.servers != 0 && facts.servers != profile::unlimited;
      next("departures", change(&node_statistics::totals::departures));
      next("dropped", change(&node_statistics::totals::dropped));
      next("utilization", has_servers ? std::optional(change(&node_statistics::totals::busy) /
                                                      (span * static_cast<double>(facts.servers)))
                                      : std::nullopt);
      next("mean_jobs", change(&node_statistics::totals::presence) / span);
      next("mean_wait", for_each_job(&node_statistics::totals::wait));
      next("mean_response", for_each_job(&node_statistics::totals::response));
    }
    next("throughput", change(&node_statistics::totals::departures) / net.time.to_units(span));
  }
  return all;
}

}  // namespace tryst::sim::detail
