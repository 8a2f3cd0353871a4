// All the jobs that come to one node before some horizon, for the node to take together.
#pragma once

#include "base/job_queue.hpp"
#include "nodes/arrays/worker_group.hpp"
#include "random/draws.hpp"
#include "random/sampler.hpp"
#include "statistics/node_statistics.hpp"

namespace tryst::sim::detail {

/// What the protocol lends a node for a batch.
struct batch_setting {
  worker_group& workers;
  /// No job will come before this, so what departs before it is past.
  tick horizon;
  /// One for each output, or each member of an output's group.
  std::span<job_queue> outputs;
  /// Statistics for each chunk but the first, which the protocol adds to the node's own in the end.
  std::span<std::unique_ptr<node_statistics>> side_stats;
};

/// What a kind of node keeps from one step of a batch to the next.
class batch_notes {
 public:
  batch_notes() = default;
  batch_notes(const batch_notes&) = delete;
  batch_notes& operator=(const batch_notes&) = delete;
  virtual ~batch_notes() = default;
};

struct job_batch : batch_setting {
  /// Where the worker of a chunk makes its entries.
  node_statistics& stats_for(const chunk& own) const {
    if (own.index == 0) return stats;
    std::unique_ptr<node_statistics>& side = side_stats[own.index - 1];
    if (!side) side = stats.make_empty();
    return *side;
  }

  node_statistics& stats;
  job_columns jobs;
  chunking chunks;
  /// The arrival number of the first job.
  std::uint64_t number;
  /// How many messages each departure makes.
  std::uint32_t copies;
  /// A later departure might overflow the clock on its link.
  tick latest;

  // The node's answer: when each job leaves, or `never` if it is dropped. Null if none does.
  const tick* departs = nullptr;
  bool has_dropped = false;
  /// For `departs`, where those are not the arrivals.
  buffer<tick> storage{};
  std::unique_ptr<batch_notes> notes{};
  /// Whose turn it is when the first job departs, under `route: alternate`.
  std::uint32_t turn = 0;
};

/// What a node does to every job, if that is only to hold it for a draw.
struct passage {
  enum class rule : std::uint8_t { any_order, in_order, one_at_a_time };

  /// Empty if the job is not held at all.
  std::optional<sampler> service{};
  rule order = rule::any_order;
  tick last_departure = 0;
};

}  // namespace tryst::sim::detail
