// The times of many jobs round a sliding window, by a recurrence or by its scan (McGough, 2000).
//
// Job n comes to the gate at A[n], and the window has W places. The job needs the place of job
// n - W, which opens at F[n - W], when that job and all before it have come back:
//
//   passes the gate    t = max(A[n], F[n - W])
//   at each server     t = D = max(t, D) + S[n]      D is that stage's last departure
//   in-order delay     t = D = max(t + S[n], D)
//   any other delay    t = t + S[n]
//   comes back         G[n] = t,  F[n] = max(G[n], F[n - 1])
#pragma once

#include <span>
#include <vector>

#include "nodes/arrays/job_batch.hpp"

namespace tryst::sim::detail {

struct window_stage {
  /// S, by job. Null if the stage holds no job.
  const tick* holds;
  passage::rule order;
  tick last_departure;
  tick link_delay;
};

/// The caller must know that no job can come back after `last_tick`.
struct window_batch {
  /// A.
  std::span<const tick> arrivals;
  std::vector<window_stage> stages;
  /// F of the W jobs before these. It is -1 for a place that is open already.
  std::vector<tick> openings;
  /// The jobs that would pass at this time or later are left out.
  tick horizon;
};

struct window_times {
  /// How many jobs pass before the horizon.
  std::size_t passed = 0;
  buffer<tick> passes;
  /// G.
  buffer<tick> releases;
  /// When the place of each job opens, and of the W jobs that follow those that passed.
  buffer<tick> openings;
  /// By stage, after the last job that passed.
  std::vector<tick> last_departures{};
};

/// Whether a scan on so many cores should be quicker than the plain recurrence on one.
bool scan_pays(const window_batch& batch, std::size_t cores) noexcept;

/// With one chunk it is the plain recurrence, and with more the scan.
window_times solve_window(const window_batch& batch, std::size_t chunks, worker_group& workers);

}  // namespace tryst::sim::detail
