// The departures from one first-come server, worked out for a batch of arrivals in chunks
// (McGough, 2000).
#pragma once

#include "nodes/arrays/job_batch.hpp"

namespace tryst::sim::detail {

struct server_batch {
  worker_group& workers;
  chunking chunks;
  const tick* arrivals;
  /// The result: `never` for a job that is dropped.
  tick* departs;
  /// The longest queue is looked for from this time on.
  tick warmup;
  tick latest;
  buffer<tick> services{workers.pool, chunks.jobs};
};

/// The three steps of `array_processing`. `pending` is the departures of the jobs that came
/// earlier, in order. Those past may be left out.
class single_server : public batch_notes {
 public:
  /// Fills in a chunk's services, and returns a number that none of them exceeds.
  using draw_chunk = std::function<tick(chunk, tick* services)>;

  /// No result depends on `likely_pending`.
  virtual void guess(const draw_chunk& draw, std::span<const tick> likely_pending) = 0;
  /// Returns false if a departure might be later than `latest`.
  virtual bool settle(std::vector<tick> pending) = 0;
  /// Calls `enter` for each chunk. Returns the most jobs that an accepted one has found before it,
  /// or `longest` if that is more.
  virtual std::uint64_t finish(std::uint64_t longest, const std::function<void(chunk)>& enter) = 0;

  const tick* services() const noexcept { return batch_.services.data(); }

 protected:
  explicit single_server(server_batch batch) noexcept : batch_(std::move(batch)) {}

  /// Whether no departure can be too late, if no service is longer than `longest`.
  bool surely_in_time(tick longest, std::span<const tick> pending) const noexcept {
    const tick start =
        std::max(pending.empty() ? 0 : pending.back(), batch_.arrivals[batch_.chunks.jobs - 1]);
    return surely_fit(batch_.chunks.jobs, longest, batch_.latest - start);
  }

  server_batch batch_;
};

/// With no limit on the queue: a scan.
std::unique_ptr<single_server> scan_departures(server_batch batch);
/// With `room` for so many jobs: relaxation.
std::unique_ptr<single_server> relax_departures(server_batch batch, std::uint64_t room);

}  // namespace tryst::sim::detail
