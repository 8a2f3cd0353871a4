#pragma once

#include "nodes/arrays/summed_timetable.hpp"
#include "protocols/recurrence/batch_network.hpp"
#include "protocols/recurrence/source_times.hpp"

namespace tryst::sim::detail {

/// One source's jobs in a slice of time. Their times come from running sums where they can. Those
/// of a log, of `steps`, and of a source that is near its end are listed while the next rank waits.
class slice_source {
 public:
  slice_source(batch_network& network, node_id id);

  /// Call before the source's state has come.
  void foresee(worker_group& workers);
  /// Finds the times of its part of a batch, and of more if those do not get beyond `from`.
  void look_ahead(std::size_t batch, tick from, worker_group& workers);
  /// Its jobs are all known before this.
  tick horizon() const noexcept { return horizon_; }
  /// Leaves the source as it will be at `end`.
  void settle(tick end, worker_group& workers);
  /// Puts the jobs on its links.
  void emit();

  /// How many it makes in this slice.
  std::size_t made() const noexcept { return made_; }

  /// Its expected part of a batch.
  double share = 1;

 private:
  bool sum_up(std::size_t count, tick from, worker_group& workers);

  batch_network& all_;
  node& node_;
  std::optional<summed_timetable> summed_;
  /// Empty if this slice's times are summed.
  std::optional<source_times> listed_;
  std::optional<job_batch> batch_;
  tick horizon_ = 0;
  std::size_t made_ = 0;
};

}  // namespace tryst::sim::detail
