// Putting jobs in order of time, in parallel. Of two that tie, the one listed first stays first.
#pragma once

#include "base/job_queue.hpp"
#include "nodes/arrays/worker_group.hpp"

namespace tryst::sim::detail {

/// How many jobs of each run are among the first `rank` of them all. Each run must be in order.
std::vector<std::size_t> cut_at_rank(std::span<const job_columns> runs, std::size_t rank);

job_queue merged(std::span<const job_columns> runs, worker_group& workers);
job_queue sorted(const job_columns& jobs, worker_group& workers);

}  // namespace tryst::sim::detail
