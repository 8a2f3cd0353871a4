// The figures that can be estimated, and which of them a run is to estimate.
#pragma once

#include "model/network.hpp"

namespace tryst::sim::detail {

/// No estimate rests on fewer of its node's jobs.
inline constexpr std::uint64_t fewest_jobs = 10'000;

/// What is observed for a figure.
enum class quantity : std::uint8_t {
  // For each job.
  wait,
  response,
  total_wait,
  total_service,
  percentile,
  loss,
  service_level,
  // Over time.
  jobs,
  utilization,
  throughput,
  /// Only replications of fixed length estimate it.
  nothing,
};

/// Whether replications give it an interval.
bool is_estimated(std::string_view figure) noexcept;

struct measure {
  std::string name;
  node_id node;
  quantity what;
  /// `none` for all classes together.
  std::uint32_t job_class = none;
  /// For a percentile: the share of the jobs that are no slower.
  double share = 0;

  /// It is averaged over time, not over jobs.
  bool is_timed() const noexcept { return what >= quantity::jobs; }
  /// It is the share of the jobs to which something happens.
  bool is_share() const noexcept {
    return what == quantity::loss || what == quantity::service_level;
  }
};

/// Those that `estimate` names, or the default ones if there is a `precision`. Throws
/// `model_error`.
std::vector<measure> choose_measures(const network& net);

}  // namespace tryst::sim::detail
