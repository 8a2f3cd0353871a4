// All that the replications share: the regions, their models, and who reads and writes each link.
// Every rank knows all the regions, but has the models and the links of its own processes only.
#pragma once

#include <map>
#include <string>
#include <tryst/sim/run.hpp>
#include <vector>

#include "experiment/adhoc/region_model.hpp"
#include "experiment/adhoc/seating.hpp"

namespace tryst::sim::detail {

/// The options of the whole network, which is described and not run.
run_options options_for_regions(run_options options, const adhoc_options& method);

/// The ranks that are to share each replication, if any number was asked for.
inline std::optional<std::uint32_t> span_asked(const run_options& options, const monitor& watcher) {
  return watcher.world != nullptr ? options.ranks : std::nullopt;
}

struct process_layout {
  /// Collective. `method` must be complete. Throws `model_error` if its regions do not fit the
  /// network.
  process_layout(const network& whole, const traffic& flows, const adhoc_options& method,
                 adhoc_mode mode, cluster& world, std::optional<std::uint32_t> span);

  /// A logical process.
  struct seat {
    std::size_t region;
    std::uint32_t copy;
    /// Empty on any rank but its own.
    interface links {};
  };

  double start_of(std::size_t number) const noexcept {
    return net.time.to_units(static_cast<tick>(number) * period);
  }
  std::string name_of_link(std::size_t link) const {
    return name_of(net, regions.hops[regions.estimated[link]]);
  }

  const network& net;
  region_map regions;
  seating seated;
  cadence rules;
  tick period;
  /// Of each flow, before any has been observed.
  double first_rate;
  /// All service is exponential.
  bool is_markovian;
  std::vector<planned_failure> failures;
  /// Of the model, and of what would make the estimate poor.
  std::vector<std::string> warnings;
  /// By region.
  std::map<std::size_t, region_model> models{};
  std::vector<seat> seats{};
  /// How many each estimated link has, or 0 if no process of this rank reads it.
  std::vector<std::size_t> writers;
};

}  // namespace tryst::sim::detail
