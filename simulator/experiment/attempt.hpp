#pragma once

#include <tryst/sim/custom.hpp>
#include <tryst/sim/experiments.hpp>

#include "experiment/worker_threads.hpp"
#include "transport/cluster.hpp"
#include "transport/result_archive.hpp"

namespace tryst::sim {

inline void persist(archive& saved, attempt& run) {
  auto& [outcome, error, timed_out] = run;
  saved(outcome, error, timed_out);
}

}  // namespace tryst::sim

namespace tryst::sim::detail {

/// Runs the model. A `run_error` is kept in the attempt, and a `model_error` is thrown.
inline attempt try_run(const model& network, const run_options& options, monitor& watcher) {
  try {
    attempt one;
    as_one_group(world_of(watcher), [&] { one.result = run(network, options, watcher); });
    return one;
  } catch (const run_error&) {
    return {{.model = network.name(), .options = options}, explain_exception()};
  }
}

}  // namespace tryst::sim::detail
