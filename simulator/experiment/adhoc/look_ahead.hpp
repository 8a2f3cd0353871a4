// Keeps the replications a horizon ahead of a clock, and pools what they foresee.
// Each group of ranks has a run of consecutive replications. The calls are collective.
#pragma once

#include <algorithm>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "experiment/adhoc/ensemble.hpp"
#include "experiment/adhoc/measurements.hpp"
#include "transport/result_archive.hpp"

namespace tryst::sim::detail {

class look_ahead {
 public:
  /// How many periods before the last prediction a report can still roll back.
  static constexpr std::size_t lateness = 5;

  /// `horizon` is in periods. The layout's cadence must reopen that many and the `lateness`.
  look_ahead(const process_layout& layout, std::size_t horizon, measurements& measured,
             cluster& world);

  /// Tests the open periods against the measurements, and runs on to the horizon of `now`, which
  /// must not go back. Empty if it was stopped. It cannot go on after that, or after it has thrown.
  /// Only the first rank gets more than the prediction's times.
  std::optional<prediction> move_to(std::size_t now, const monitor& watcher);

  /// The earliest period that can still be rolled back.
  std::size_t first_open() const noexcept { return now_ - std::min(now_, lateness); }

 private:
  /// What some replications foresee.
  struct foresight {
    /// By replication, then station: the means over its processes.
    std::vector<std::map<node_id, std::vector<time_series>>> means;
    std::uint64_t rollbacks = 0;
    std::vector<process_failure> failures;

    void add(foresight later);
    void persist(archive& saved) { saved(means, rollbacks, failures); }
  };

  void settle_all(std::size_t period, worker_group& workers);
  /// Of this group's replications. Summed over its ranks, it has each thing once.
  foresight foresee();
  prediction gather();
  /// The mean of each value. The half-widths are those of independent parts.
  std::vector<time_series> pool(const std::vector<std::vector<time_series>>& parts,
                                bool wants_half_widths);
  double quantile(std::size_t count);

  const process_layout& layout_;
  std::size_t horizon_;
  measurements& measured_;
  cluster& world_;
  std::unique_ptr<cluster> group_;
  std::deque<ensemble> replications_;
  std::size_t now_ = 0;
  buffer_pool buffers_;
  /// By count. A quantile takes long.
  std::map<std::size_t, double> quantiles_;
};

}  // namespace tryst::sim::detail
