#include "experiment/adhoc/layout.hpp"

#include <algorithm>

#include "experiment/adhoc/fit.hpp"
#include "model/analysis/warnings.hpp"
#include "platform/platform.hpp"

namespace tryst::sim::detail {
namespace {

/// The mean rate at which jobs from sources come to a station.
double external_rate(const network& net) {
  double rate = 0;
  double stations = 0;
  for (node_id id = 0; id < net.size(); ++id) {
    rate += net.model.nodes[id].base().mean_rate(*net.options.until);
    stations += is_station(net, id) ? 1 : 0;
  }
  return static_cast<float>(rate / stations);
}

bool has_only_exponential_service(const network& net) {
  for (node_id id = 0; id < net.size(); ++id) {
    for (const duration* each : net.model.nodes[id].base().durations()) {
      if (is_station(net, id) && !is_exponential(*each)) return false;
    }
  }
  return true;
}

}  // namespace

run_options options_for_regions(run_options options, const adhoc_options& method) {
  options.protocol = "sequential";
  options.grain.reset();
  options.ranks = 1;
  options.replications = method.replications;
  options.processors =
      method.processors.value_or(std::min(platform::usable_cores(), most_processors));
  options.confidence = method.confidence;
  return options;
}

process_layout::process_layout(const network& whole, const traffic& flows,
                               const adhoc_options& method, adhoc_mode mode, cluster& world,
                               std::optional<std::uint32_t> span)
    : net(whole),
      regions(net, flows, method),
      seated(net, flows, regions, world, span),
      rules(cadence_of(method)),
      period(net.time.to_ticks(*method.period)),
      first_rate(std::max(external_rate(net), 1 / *net.options.until)),
      is_markovian(has_only_exponential_service(net)),
      failures(method.fail),
      warnings(find_warnings(net, &flows)),
      writers(regions.estimated.size()) {
  require_loose_cuts(net, regions, !method.regions.empty());
  require_writers(net, regions);
  require_possible_failures(net, regions, failures, mode);
  for (std::string& each : find_doubts(net, flows, regions, method))
    warnings.push_back(std::move(each));
  std::vector<std::size_t> counted(writers.size());
  for (std::size_t region = 0; region < regions.areas.size(); ++region) {
    const area& each = regions.areas[region];
    for (std::uint32_t copy = 0; copy < each.copies; ++copy) {
      const bool is_ours = seated.has(seats.size());
      interface& links = seats.emplace_back(seat{region, copy}).links;
      if (!is_ours) continue;
      links.inputs = each.inputs;
      for (const std::size_t link : each.outputs)
        links.outputs.emplace_back(link, counted[link] + copy);
    }
    for (const std::size_t link : each.outputs) counted[link] += each.copies;
  }
  together(world, [&] {
    for (std::size_t index = seated.first; index < seated.end; ++index) {
      const seat& own = seats[index];
      for (const std::size_t link : own.links.inputs) writers[link] = counted[link];
      models.try_emplace(own.region, net, regions, regions.areas[own.region], first_rate, mode);
    }
  });
}

}  // namespace tryst::sim::detail
