// The run on one rank. In each round the sources make a batch of jobs, and each node in turn works
// out all its departures from all its arrivals, with every processor on one chunk of them.
//
// A round ends at a horizon before which every source's jobs are known. Jobs flow one way, so when
// a node's turn comes it has all that will reach it before then. What comes later waits on its
// link.
#pragma once

#include <atomic>

#include "protocols/recurrence/batch_network.hpp"
#include "protocols/recurrence/source_times.hpp"

namespace tryst::sim::detail {

class rounds {
 public:
  /// The network must have started.
  explicit rounds(batch_network& network);

  /// Runs one round. Returns false if the stretch is over, or must stop.
  bool run_one();
  /// Whether the batches, which begin small, have come to their full size.
  bool is_at_full_size() const noexcept;

  /// The horizon of the latest round.
  tick reached() const noexcept { return reached_; }
  std::uint64_t count() const noexcept { return count_; }
  /// The source's expected part of a batch.
  double share_of(node_id source) const { return source_times_.at(source).share; }

 private:
  std::size_t next_batch();
  void extend_sources(std::size_t batch);
  std::size_t count_waiting(node_id id);
  void take_turn(node_id id, worker_group& workers);

  batch_network& all_;
  const stretch& run_;
  std::size_t ramp_;
  std::map<node_id, source_times> source_times_;
  tick reached_;
  std::uint64_t count_ = 0;
  std::atomic<std::size_t> made_ = 0;
  std::atomic<std::uint64_t> events_ = 0;
};

}  // namespace tryst::sim::detail
