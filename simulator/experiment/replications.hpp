// Multiple replications in parallel, with the architecture of Chao (2006).
#pragma once

#include <tryst/sim/run.hpp>

#include "experiment/measures.hpp"
#include "experiment/plan.hpp"
#include "experiment/run_workers.hpp"

namespace tryst::sim::detail {

/// Each replication runs to the model's end, and gives one value of each figure.
result run_replications(const plan& planned, const run_workers& workers, monitor& watcher);

/// The replications run on together until the measures' intervals are narrow enough.
result run_to_precision(const plan& planned, const std::vector<measure>& measures,
                        const run_workers& workers, monitor& watcher);

}  // namespace tryst::sim::detail
