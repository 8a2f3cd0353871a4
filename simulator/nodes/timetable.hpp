#pragma once

#include <memory>
#include <optional>
#include <span>
#include <tryst/sim/archive.hpp>
#include <tryst/sim/kinds.hpp>

#include "random/sampler.hpp"

namespace tryst::sim::detail {

class worker_group;

/// Where a source is in its bursts: the number of its active period, and what is left of that.
struct burst_place {
  std::uint64_t period;
  tick left;
};

/// Some of a source's jobs, from its next on.
struct timetable_step {
  std::size_t count;
  /// The time of the last of them, and of the job that follows.
  tick last;
  tick next;
  /// As they are at `next`, if that has been worked out.
  std::optional<burst_place> bursts{};
};

/// Maps a clock that runs only while a source is active on to real time.
class burst_clock {
 public:
  burst_clock(const bursts& settings, std::uint64_t key, timebase time)
      : active_(settings.active, {key, purpose::active}, time),
        idle_(settings.idle, {key, purpose::idle}, time),
        left_(active_[0]) {}

  /// The real time that `gap` of activity takes from here.
  tick stretch(tick gap) {
    tick idleness = 0;
    for (left_ -= gap; left_ < 0 && idleness <= last_tick; left_ += active_[period_]) {
      idleness += idle_[period_++];
    }
    return std::min(gap + idleness, last_tick + 1);
  }

  /// Moves on by a real time that some gaps took.
  void skip(tick length) {
    for (left_ -= length; left_ < 0; left_ += active_[period_]) left_ += idle_[period_++];
  }

  void move_to(burst_place place) noexcept {
    period_ = place.period;
    left_ = place.left;
  }

  void persist(archive& saved) { saved(period_, left_); }

 private:
  friend class summed_timetable;

  sampler active_;
  sampler idle_;
  std::uint64_t period_ = 0;
  tick left_;
};

/// Gives the times of a source's jobs, in order: `never` after the last, and one beyond the last
/// tick if the clock overflows. A copy can run ahead of the source.
class timetable {
 public:
  /// `key` is that of the node's random streams.
  timetable(const source& settings, std::uint64_t key, timebase time);
  timetable(const timetable& other);
  timetable& operator=(const timetable&) = delete;
  ~timetable() = default;

  /// `draw(n)` must give the n-th draw of the `interarrival`.
  template <class Draw>
  tick next(Draw draw) {
    if (given_ == total_) return never;
    const std::uint64_t number = given_++;
    if (!settings_.interarrival || (settings_.start && number == 0)) [[unlikely]] {
      return last_ = next_without_gap(number);
    }
    const tick gap = draw(gap_before(number));
    return last_ = std::min(last_ + (bursts_ ? bursts_->stretch(gap) : gap), last_tick + 1);
  }

  /// The number of the draw that `next` will ask for, if it asks.
  std::uint64_t next_gap() const noexcept { return gap_before(given_); }

  /// Gives the next times, and returns how many: at least one, and fewer than asked for if they
  /// reach `until` or take long to find.
  std::size_t next_many(std::span<tick> out, tick until, worker_group& workers);
  /// Moves on as if it had given the times up to the step's `next`.
  void skip(const timetable_step& step);

  void persist(archive& saved);

 private:
  friend class summed_timetable;

  std::uint64_t gap_before(std::uint64_t job) const noexcept {
    return settings_.start ? job - 1 : job;
  }
  random_stream stream() const noexcept { return {key_, purpose::service}; }
  sampler gaps() const noexcept { return {*settings_.interarrival, stream(), time_}; }
  tick next_without_gap(std::uint64_t number) const;
  bool scan(std::span<tick> out, worker_group& workers);

  const source& settings_;
  std::uint64_t key_;
  timebase time_;
  std::uint64_t total_;
  std::uint64_t given_ = 0;
  tick last_ = 0;
  std::unique_ptr<burst_clock> bursts_;
};

}  // namespace tryst::sim::detail
