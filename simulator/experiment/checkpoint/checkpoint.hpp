#pragma once

#include "experiment/simulation.hpp"

namespace tryst::sim::detail {

/// Runs the simulation to its end in short stretches, and saves it between them when that is due or
/// the monitor says stop. Returns false if it stopped. Throws `model_error` if it cannot begin or
/// resume, and `run_error` if a save fails.
bool run_with_checkpoints(simulation& run, const checkpoint_options& options,
                          const monitor& watcher);

}  // namespace tryst::sim::detail
