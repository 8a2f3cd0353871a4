// The departures from one first-come server, worked out for a batch of arrivals in chunks
// (McGough, 2000).
#pragma once

#include "nodes/arrays/worker_group.hpp"

namespace tryst::sim::detail {

struct server_batch {
  worker_group& workers;
  chunking chunks;
  const tick* arrivals;
  /// The departures of the jobs that came earlier, in order. Those past may be left out.
  std::span<const tick> pending;
  /// Filled by `draw`.
  const tick* services;
  /// Called first, for each chunk. Returns a number that none of its services exceeds.
  std::function<tick(chunk)> draw;
  /// Called last, for each chunk, once its departures are known.
  std::function<void(chunk)> enter;
  /// The longest queue is looked for from this time on.
  tick warmup;
  tick latest;

  /// The result: `never` for a job that is dropped.
  tick* departs;
  /// The most jobs that an accepted one has found before it. It only ever rises.
  std::uint64_t longest_queue;
};

// Each returns false, and calls no `enter`, if a departure might be later than `latest`.

/// With no limit on the queue: a scan.
bool scan_departures(server_batch& batch);
/// With `room` for so many jobs: relaxation.
bool relax_departures(server_batch& batch, std::uint64_t room);

}  // namespace tryst::sim::detail
