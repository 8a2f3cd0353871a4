#include "protocols/recurrence/gate_batch.hpp"

#include <algorithm>

#include "protocols/recurrence/merge.hpp"

namespace tryst::sim::detail {
namespace {

/// Counts the times that are before a limit, which may only rise.
class rising_count {
 public:
  rising_count(std::span<const tick> times, tick first_limit) noexcept
      : times_(times),
        count_(static_cast<std::size_t>(std::lower_bound(times.begin(), times.end(), first_limit) -
                                        times.begin())) {}

  std::size_t before(tick limit) noexcept {
    while (count_ < times_.size() && times_[count_] < limit) ++count_;
    return count_;
  }

 private:
  std::span<const tick> times_;
  std::size_t count_;
};

job_queue merged_if_any(std::vector<job_columns> runs, worker_group& workers) {
  std::erase_if(runs, [](const job_columns& each) { return each.size == 0; });
  return merged(runs, workers);
}

}  // namespace

gate_batch::gate_batch(node& gate, const job_columns& before, const job_columns& after,
                       const job_columns& away, const batch_setting& setting)
    : gate_(gate),
      contents_(*gate.can().arrays->contents()),
      before_(before),
      after_(after),
      away_(away.part(0, away.count_before(setting.horizon))),
      setting_(setting),
      places_(gate.group().kind.facts().servers),
      waited_(contents_.waiting().size()) {}

job_columns gate_batch::first_in_line(std::size_t count) {
  line_ = {};
  const ring_buffer<resident>& waiting = contents_.waiting();
  for (std::size_t at = 0; at < std::min(count, waited_); ++at)
    line_.push(setting_.workers.pool, waiting[at].arrived, waiting[at].job);
  if (count > waited_) line_ = merged_if_any({line_.jobs(), before_, after_}, setting_.workers);
  return line_.jobs().part(0, count);
}

std::vector<tick> gate_batch::openings() const {
  sliding_window window = contents_.passed();
  std::vector<tick> times(places_ - window.size(), -1);
  for (std::size_t at = 0; at < away_.size; ++at) {
    window.take_back(away_.id()[at]);
    times.resize(places_ - window.size(), away_.time()[at]);
  }
  times.resize(places_, setting_.horizon);
  return times;
}

void gate_batch::finish(const window_times& times, const job_columns& releases) {
  const job_columns due = releases.part(0, releases.count_before(setting_.horizon));
  const job_queue messages = merged_if_any({before_, away_, due, after_}, setting_.workers);
  node_arrays(gate_).count_all(messages.jobs(), setting_.workers);
  for (std::size_t at = 0; at < away_.size; ++at) contents_.take_back(away_.time()[at], away_[at]);
  enter_arrivals(times, false);
  enter_arrivals(times, true);
  if (times.passed > 0) send_on(times);
  keep_passed(times);
  keep_waiting(times.passed, messages.jobs());
  contents_.on_change(times.passed > 0 ? times.passes[times.passed - 1] : 0);
}

/// An arrival's queue is the jobs that have come so far, less the places that have opened.
void gate_batch::enter_arrivals(const window_times& times, bool is_after) {
  const job_columns& jobs = is_after ? after_ : before_;
  const job_columns& others = is_after ? before_ : after_;
  if (jobs.size == 0) return;
  const job_batch batch = node_arrays(gate_).open_batch(jobs, setting_, 0);
  const tick ties = is_after ? 1 : 0;
  batch.workers.each(batch.chunks, [&](chunk own) {
    node_statistics& stats = batch.stats_for(own);
    stats.arrived_all(jobs.part(own.first, own.end));
    rising_count come({others.time(), others.size}, jobs.time()[own.first]);
    rising_count opened({times.openings.data(), times.passed + places_}, jobs.time()[own.first]);
    for (std::size_t at = own.first; at < own.end; ++at) {
      const tick now = jobs.time()[at];
      const std::size_t so_far = waited_ + at + 1 + come.before(now + ties);
      stats.queue_is(now, so_far - std::min(so_far, opened.before(now + ties)));
    }
  });
}

void gate_batch::send_on(const window_times& times) {
  const node_arrays gate(gate_);
  job_batch batch = gate.open_batch(line_.jobs().part(0, times.passed), setting_, 0);
  batch.departs = times.passes.data();
  gate.take_turns(batch);
  batch.stats.passed_on(batch.copies * times.passed);
  const buffer<tick> trips(batch.workers.pool, times.passed);
  gate.send_all(batch, [&](chunk own) {
    for (std::size_t at = own.first; at < own.end; ++at)
      trips[at] = times.releases[at] - times.passes[at];
    batch.stats_for(own).left_all(batch.jobs.part(own.first, own.end), &trips[own.first],
                                  &times.releases[own.first], batch.horizon, 0);
  });
}

/// A job stays in the window until its place opens for another.
void gate_batch::keep_passed(const window_times& times) {
  std::size_t at = times.passed;
  while (at > 0 && times.openings[at - 1 + places_] >= setting_.horizon) --at;
  for (const job_columns jobs = line_.jobs(); at < times.passed; ++at) {
    contents_.passed().add({jobs.id()[at], jobs.time()[at], times.passes[at], jobs.class_of(at),
                            static_cast<std::uint32_t>(times.releases[at] < setting_.horizon)});
  }
}

/// A job that waits keeps its number among all the gate's messages.
void gate_batch::keep_waiting(std::size_t passed, const job_columns& messages) {
  ring_buffer<resident>& waiting = contents_.waiting();
  for (std::size_t gone = 0; gone < std::min(passed, waited_); ++gone) waiting.pop_front();
  std::size_t at = messages.size;
  for (std::size_t left = length_of_line() - std::max(passed, waited_); left > 0;) {
    if (messages.born()[--at] != release_mark) --left;
  }
  const std::uint64_t first_number = gate_.arrivals() - messages.size;
  for (; at < messages.size; ++at) {
    if (messages.born()[at] != release_mark)
      waiting.push_back({messages[at], first_number + at, messages.time()[at], never});
  }
}

}  // namespace tryst::sim::detail
