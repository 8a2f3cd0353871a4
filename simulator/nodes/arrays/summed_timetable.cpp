#include "nodes/arrays/summed_timetable.hpp"

namespace tryst::sim::detail {

summed_timetable::summed_timetable(const timetable& times) : times_(times), gaps_(times.gaps()) {
  if (!times.bursts_) return;
  const tick mean = times.time_.to_ticks(times.settings_.bursts->active.mean());
  bursts_ = burst_sums{draw_sums(times.bursts_->active_), draw_sums(times.bursts_->idle_),
                       std::max<tick>(mean, 1)};
}

void summed_timetable::foresee(worker_group& workers) {
  gaps_.foresee(workers);
  if (!bursts_) return;
  bursts_->active.foresee(workers);
  bursts_->idle.foresee(workers);
}

std::optional<tick> summed_timetable::look_ahead(std::size_t count, worker_group& workers) {
  constexpr std::size_t most_bursts_a_job = 16;
  start_ = times_.last_;
  count_ = count;
  if (times_.total_ - times_.given_ < count || !gaps_.cover(times_.next_gap(), count, workers))
    return std::nullopt;
  if (bursts_ && !cover_bursts(gaps_.sum(count), most_bursts_a_job * count + 64, workers))
    return std::nullopt;
  const tick time = time_of(count);
  return time <= last_tick ? std::optional(time) : std::nullopt;
}

bool summed_timetable::cover_bursts(tick activity, std::size_t most, worker_group& workers) {
  burst_sums& own = *bursts_;
  own.start = {times_.bursts_->period_, times_.bursts_->left_};
  std::size_t count = 0;
  tick lacking = std::max<tick>(activity - own.start.left, 0);
  do {
    count += static_cast<std::size_t>(lacking / own.mean_active) + count / 32 + 4;
    if (count > most || !own.active.cover(own.start.period + 1, count, workers)) return false;
    lacking = activity - own.start.left - own.active.sum(count);
  } while (lacking > 0);
  return own.idle.cover(own.start.period, own.pauses_in(activity), workers);
}

tick summed_timetable::time_of(std::size_t job) const noexcept {
  const tick activity = gaps_.sum(job);
  return start_ + activity + (bursts_ ? bursts_->idle.sum(bursts_->pauses_in(activity)) : 0);
}

timetable_step summed_timetable::take(tick horizon) {
  std::size_t count = 0;
  for (std::size_t end = count_; count < end;) {
    const std::size_t middle = count + (end - count) / 2;
    time_of(middle) < horizon ? count = middle + 1 : end = middle;
  }
  timetable_step step{count, count > 0 ? time_of(count - 1) : 0, time_of(count)};
  gaps_.use(count);
  if (bursts_) {
    burst_sums& own = *bursts_;
    const std::size_t pauses = own.pauses_in(gaps_.sum(count));
    step.bursts = {own.start.period + pauses,
                   own.start.left + own.active.sum(pauses) - gaps_.sum(count)};
    own.active.use(pauses);
    own.idle.use(pauses);
  }
  return step;
}

void summed_timetable::fill(std::span<tick> out, worker_group& workers) const {
  workers.each(workers.split(out.size()), [&](chunk own) {
    std::size_t pauses = bursts_ ? bursts_->pauses_in(gaps_.sum(own.first)) : 0;
    for (std::size_t job = own.first; job < own.end; ++pauses) {
      const tick burst_ends = bursts_ ? bursts_->start.left + bursts_->active.sum(pauses) : never;
      const tick origin = start_ + (bursts_ ? bursts_->idle.sum(pauses) : 0);
      for (tick activity = 0; job < own.end && (activity = gaps_.sum(job)) <= burst_ends; ++job)
        out[job] = origin + activity;
    }
  });
}

}  // namespace tryst::sim::detail
