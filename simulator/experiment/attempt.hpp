#pragma once

#include <tryst/sim/custom.hpp>
#include <tryst/sim/experiments.hpp>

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
    return {run(network, options, watcher)};
  } catch (const run_error&) {
    return {{.model = network.name(), .options = options}, explain_exception()};
  }
}

}  // namespace tryst::sim::detail
