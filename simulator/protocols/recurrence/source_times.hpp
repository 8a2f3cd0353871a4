#pragma once

#include "nodes/arrays/worker_group.hpp"
#include "nodes/timetable.hpp"

namespace tryst::sim::detail {

/// The times of one source's coming jobs, worked out ahead of the source itself.
class source_times {
 public:
  /// `next` is the time of its next job, and `rest` gives those after that.
  source_times(tick next, const timetable& rest, buffer_pool& pool) : rest_(rest), times_(pool, 1) {
    times_[0] = next;
  }

  /// How many times a source with that share needs for a batch.
  static std::size_t part_of(std::size_t batch, double share) noexcept {
    return static_cast<std::size_t>(share * static_cast<double>(batch)) + 2;
  }
  /// Its share after a batch of `all_made` jobs, of which it made some.
  static double next_share(double share, std::size_t made, std::size_t all_made) noexcept;

  /// Its jobs are all known before this.
  tick horizon() const noexcept { return times_[count_ - 1]; }
  std::size_t size() const noexcept { return count_; }

  /// How many more times it needs to do its part of a batch, and to get beyond `reached`.
  std::size_t wanted(std::size_t batch, tick reached, tick until) const noexcept;
  void extend(std::size_t more, tick until, worker_group& workers);

  std::span<const tick> before(tick limit) const noexcept;
  /// The same jobs, in short.
  timetable_step step_to(tick limit) const noexcept;
  /// Call when the source has made `count` jobs.
  void drop_first(std::size_t count);
  /// Call after each round, with the jobs that all the sources made in it.
  void weigh(std::size_t all_made) noexcept { share = next_share(share, made_, all_made); }

  /// Its expected part of a batch.
  double share = 1;

 private:
  timetable rest_;
  buffer<tick> times_;
  std::size_t count_ = 1;
  std::size_t made_ = 0;
};

}  // namespace tryst::sim::detail
