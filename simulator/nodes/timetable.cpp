#include "nodes/timetable.hpp"

#include <numeric>
#include <optional>

#include "nodes/arrays/worker_group.hpp"
#include "random/draws.hpp"

namespace tryst::sim::detail {
namespace {

/// The time after `from` by which the rate has added up to `area`, which turns a Poisson process of
/// rate 1 into one with the steps' rates. If that is not before `end`, it gives `never` and leaves
/// in `area` what is still wanted. The time is at least `soonest`.
tick use_area(const rate_steps& steps, tick from, tick soonest, tick end, double& area,
              timebase time) {
  const auto begins = [&](double start) { return time.to_ticks(start); };
  const auto has_begun = [&](double start) { return begins(start) <= from; };
  auto next = static_cast<std::size_t>(
      std::partition_point(steps.from.begin(), steps.from.end(), has_begun) - steps.from.begin());
  for (tick at = from;; ++next) {
    const double rate = next > 0 ? steps.rate[next - 1] : 0;
    const tick due = rate > 0 ? std::max(at + time.to_ticks(area / rate), soonest) : never;
    const tick change = next < steps.from.size() ? begins(steps.from[next]) : end;
    if (due < change) return std::min(due, last_tick + 1);
    area = std::max(area - rate * time.to_units(change - at), 0.0);
    if (next == steps.from.size()) return never;
    at = change;
  }
}

tick after_area(const rate_steps& steps, tick from, double area, timebase time) {
  if (!steps.period) return use_area(steps, from, from + 1, never, area, time);
  const tick period = time.to_ticks(*steps.period);
  tick origin = from - from % period;
  tick due = use_area(steps, from - origin, from - origin + 1, period, area, time);
  if (due != never) return std::min(origin + due, last_tick + 1);
  double whole = 0;
  for (std::size_t step = 0; step < steps.from.size(); ++step) {
    const tick end = step + 1 < steps.from.size() ? time.to_ticks(steps.from[step + 1]) : period;
    whole += steps.rate[step] * time.to_units(end - time.to_ticks(steps.from[step]));
  }
  if (whole == 0) return never;
  while (due == never) {
    const double skipped = std::floor(area / whole);
    if (static_cast<double>(origin) + (skipped + 1) * static_cast<double>(period) >
        static_cast<double>(last_tick))
      return last_tick + 1;
    origin += (static_cast<tick>(skipped) + 1) * period;
    area = std::max(area - skipped * whole, 0.0);
    due = use_area(steps, 0, 0, period, area, time);
  }
  return std::min(origin + due, last_tick + 1);
}

/// With batches, it is for the source to stop when it has made its `jobs`.
std::uint64_t most_arrivals(const source& settings) noexcept {
  if (settings.times) return settings.times->size();
  return settings.batch_size ? unlimited : settings.jobs.value_or(unlimited);
}

}  // namespace

timetable::timetable(const source& settings, std::uint64_t key, timebase time)
    : settings_(settings), key_(key), time_(time), total_(most_arrivals(settings)) {
  if (settings.bursts) bursts_ = std::make_unique<burst_clock>(*settings.bursts, key, time);
}

timetable::timetable(const timetable& other)
    : settings_(other.settings_),
      key_(other.key_),
      time_(other.time_),
      total_(other.total_),
      given_(other.given_),
      last_(other.last_),
      bursts_(other.bursts_ ? std::make_unique<burst_clock>(*other.bursts_) : nullptr) {}

tick timetable::next_without_gap(std::uint64_t number) const {
  if (settings_.times) return time_.to_ticks((*settings_.times)[number]);
  if (!settings_.steps) return time_.to_ticks(*settings_.start);
  return last_ == never ? never
                        : after_area(*settings_.steps, last_, stream().exponential(number), time_);
}

std::size_t timetable::next_many(std::span<tick> out, tick until, worker_group& workers) {
  // Each burst must be drawn, so where there are many to a job it is those that take the time.
  const double bursts_a_job =
      bursts_ ? settings_.interarrival->mean() / settings_.bursts->active.mean() : 0;
  const bool is_scannable =
      settings_.interarrival && given_ > 0 && given_ < total_ && last_ < until && bursts_a_job < 16;
  if (const auto whole = out.first(std::min<std::uint64_t>(out.size(), total_ - given_));
      is_scannable && scan(whole, workers)) {
    return whole.size();
  }
  const std::optional<sampler> drawn =
      settings_.interarrival ? std::optional(gaps()) : std::nullopt;
  std::size_t count = 0;
  do {
    out[count++] = next([&](std::uint64_t number) { return (*drawn)[number]; });
  } while (count < out.size() && out[count - 1] < until &&
           static_cast<double>(count) * bursts_a_job < 1e6);
  return count;
}

/// Each chunk sums its gaps; the sums give each its first time and burst; and it goes on from
/// those.
bool timetable::scan(std::span<tick> out, worker_group& workers) {
  struct entry {
    std::optional<tick> activity{};
    tick time = 0;
    std::optional<burst_clock> bursts{};
  };
  const chunking chunks = workers.split(out.size());
  std::vector<entry> entries(chunks.count);

  workers.each(chunks, [&](chunk own) {
    const std::span<tick> part = out.subspan(own.first, own.size());
    const tick longest = gaps().fill(workers.vectors, gap_before(given_ + own.first), part);
    if (!surely_fit(out.size(), longest, last_tick - last_)) return;
    const bool is_last = own.index + 1 == chunks.count;
    entries[own.index].activity = is_last ? 0 : std::accumulate(part.begin(), part.end(), tick{0});
  });
  if (!std::all_of(entries.begin(), entries.end(), [](const entry& each) { return each.activity; }))
    return false;
  for (entry& each : entries) {
    each.time = last_;
    if (bursts_) each.bursts = *bursts_;
    last_ = std::min(last_ + (bursts_ ? bursts_->stretch(*each.activity) : *each.activity),
                     last_tick + 1);
  }
  workers.each(chunks, [&](chunk own) {
    entry& mine = entries[own.index];
    if (!mine.bursts) return workers.vectors.running_sum(&out[own.first], own.size(), mine.time);
    burst_clock clock = *mine.bursts;
    for (tick time = mine.time; tick & each : out.subspan(own.first, own.size()))
      each = time = std::min(time + clock.stretch(each), last_tick + 1);
    mine.bursts = clock;
  });
  given_ += out.size();
  last_ = out.back();
  if (bursts_) *bursts_ = *entries.back().bursts;
  return true;
}

void timetable::skip(const timetable_step& step) {
  given_ = std::min(given_ + step.count, total_);
  if (step.bursts) {
    bursts_->move_to(*step.bursts);
  } else if (bursts_ && step.next != never) {
    bursts_->skip(step.next - last_);
  }
  last_ = step.next;
}

void timetable::persist(archive& saved) {
  saved(given_, last_);
  if (bursts_) bursts_->persist(saved);
}

}  // namespace tryst::sim::detail
