// Ad hoc simulation (Huang, 2013): an approximate answer from regions that are simulated apart.
#pragma once

#include <tryst/sim/run.hpp>

namespace tryst::sim {

struct region_result {
  /// The nodes that it reports on, and those that it simulates besides.
  std::vector<std::string> nodes;
  std::vector<std::string> halo;
  std::uint32_t copies = 0;
  /// Links that enter it, whose flows it must estimate.
  std::size_t inputs = 0;
  /// Over all its copies and the replications.
  std::uint64_t rollbacks = 0;
};

struct adhoc_result {
  /// Approximate. Its protocol is `adhoc`, and its sinks have no sojourn.
  result estimate;
  /// As used, with every default filled in.
  adhoc_options options;
  std::vector<region_result> regions;
  /// If validation was asked for: the whole network, simulated exactly.
  std::optional<result> exact{};
};

/// Of `options`, it uses `until`, `warmup`, `interval`, `seed`, `resolution`, `host` and
/// `max_jobs`. Throws `model_error` if the method does not fit the model, and `run_error` at a
/// livelock.
adhoc_result adhoc(const model& network, const run_options& options, const adhoc_options& method,
                   monitor& watcher);

}  // namespace tryst::sim
