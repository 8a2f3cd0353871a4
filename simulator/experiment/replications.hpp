// Multiple replications in parallel, with the architecture of Chao (2006).
#pragma once

#include <tryst/sim/run.hpp>

#include "experiment/measures.hpp"
#include "experiment/plan.hpp"
#include "experiment/run_workers.hpp"

namespace tryst::sim::detail {

/// Collective. Only the first rank pools the replications, by calling `finish`. The others get its
/// error, or a result that has no more than the model's name, the options and the status.
result finish_on_first_rank(const network& net, cluster& world,
                            const std::function<result()>& finish);

/// Each replication runs to the model's end, and gives one value of each figure.
result run_replications(const plan& planned, const run_workers& workers, monitor& watcher);

/// The replications run on together until the measures' intervals are narrow enough.
result run_to_precision(const plan& planned, const std::vector<measure>& measures,
                        const run_workers& workers, monitor& watcher);

}  // namespace tryst::sim::detail
