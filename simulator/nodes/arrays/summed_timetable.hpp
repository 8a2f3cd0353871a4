// The times of a source's coming jobs, found from the running sums of its draws.
//
// Count the jobs from the source's next, which is job 0. Job n comes after the sum of n gaps of
// activity, and after the idle periods that this activity reaches. So one search gives the time of
// any job, and a rank can tell the next where the source will stand before it has made a job.
#pragma once

#include "nodes/arrays/draw_sums.hpp"
#include "nodes/timetable.hpp"

namespace tryst::sim::detail {

class summed_timetable {
 public:
  /// Whether the source has gaps to sum.
  static bool suits(const timetable& times) noexcept {
    return times.settings_.interarrival.has_value();
  }

  /// `times` must suit, and outlive it.
  explicit summed_timetable(const timetable& times);

  /// Draws what the next slice is likely to need.
  void foresee(worker_group& workers);
  /// Starts from where the timetable now stands, and gives the time of job `count`. It gives
  /// nothing if that job is beyond the source's last, the clock, or very many bursts.
  std::optional<tick> look_ahead(std::size_t count, worker_group& workers);
  /// Takes the jobs before the horizon, which must be no later than the time that it gave.
  timetable_step take(tick horizon);
  /// The times of those jobs.
  void fill(std::span<tick> out, worker_group& workers) const;

 private:
  struct burst_sums {
    /// From the period after the present one.
    draw_sums active;
    draw_sums idle;
    tick mean_active;
    burst_place start{};

    /// How many idle periods begin within so much activity.
    std::size_t pauses_in(tick activity) const noexcept {
      return active.count_to_reach(activity - start.left);
    }
  };

  bool cover_bursts(tick activity, std::size_t most, worker_group& workers);
  tick time_of(std::size_t job) const noexcept;

  const timetable& times_;
  draw_sums gaps_;
  std::optional<burst_sums> bursts_;
  /// The time of job 0.
  tick start_ = 0;
  std::size_t count_ = 0;
};

}  // namespace tryst::sim::detail
