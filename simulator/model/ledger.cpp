#include "model/ledger.hpp"

#include <span>

namespace tryst::sim::detail {

ledger::ledger(tick warmup, std::size_t classes)
    : warmup_(warmup),
      plain_from_(warmup),
      tallies_(classes > 1 ? new tally[classes] : &only_),
      classes_(classes) {}

ledger::ledger(const ledger& other)
    : warmup_(other.warmup_),
      plain_from_(other.plain_from_),
      tallies_(other.classes_ > 1 ? new tally[other.classes_] : &only_),
      forwarded_(other.forwarded_),
      max_queue_(other.max_queue_),
      busy_correction_(other.busy_correction_),
      queue_at_warmup_(other.queue_at_warmup_),
      classes_(other.classes_),
      observer_(other.observer_) {
  std::copy_n(other.tallies_, classes_, tallies_);
}

void ledger::persist(archive& saved) {
  saved(forwarded_, max_queue_, busy_correction_, queue_at_warmup_);
  for (tally& each : std::span(tallies_, classes_)) {
    saved(each.arrivals, each.served, each.wait, each.response, each.responses,
          each.presence_correction, each.emitted, each.dropped, each.inside);
  }
}

std::size_t ledger::bytes() const noexcept {
  std::size_t total = classes_ > 1 ? classes_ * sizeof(tally) : 0;
  for (const tally& each : std::span(tallies_, classes_)) total += each.responses.bytes();
  return total;
}

ledger::~ledger() {
  if (tallies_ != &only_) delete[] tallies_;
}

void ledger::left_with_care(const visit& stay) {
  if (observer_ != nullptr) observer_->saw(stay);
  if (stay.departs < warmup_) return;
  tally& mine = tallies_[stay.job_class];
  mine.add(stay.started - stay.arrived, stay.departs - stay.arrived);
  mine.presence_correction -= stay.departs - stay.arrived;
  busy_correction_ -= stay.departs - stay.started;
  stayed(stay, stay.departs);
}

void ledger::stayed(const visit& stay, tick end) noexcept {
  tallies_[stay.job_class].presence_correction += within(stay.arrived, end);
  busy_correction_ += within(stay.started, end);
  if (stay.arrived < warmup_ && std::min(stay.started, end) > warmup_) ++queue_at_warmup_;
}

void ledger::remains(const visit& stay, tick end) noexcept {
  ++tallies_[stay.job_class].inside;
  stayed(stay, end);
}

void ledger::tally::merge(const tally& other) {
  arrivals += other.arrivals;
  served += other.served;
  wait += other.wait;
  response += other.response;
  responses.merge(other.responses);
  presence_correction += other.presence_correction;
  emitted += other.emitted;
  dropped += other.dropped;
  inside += other.inside;
}

void ledger::merge(const ledger& other) {
  for (std::size_t index = 0; index < classes_; ++index)
    tallies_[index].merge(other.tallies_[index]);
  forwarded_ += other.forwarded_;
  max_queue_ = std::max(max_queue_, other.max_queue_);
  busy_correction_ += other.busy_correction_;
  queue_at_warmup_ += other.queue_at_warmup_;
}

void ledger::tally::report(figures& out, bool is_sink, tick span, timebase time) const {
  out.arrivals = static_cast<double>(arrivals);
  out.departures = static_cast<double>(served + emitted);
  out.dropped = static_cast<double>(dropped);
  out.inside = static_cast<double>(inside);
  if (span > 0) {
    const wide presence = is_sink ? 0 : response + presence_correction;
    out.mean_jobs = static_cast<double>(presence) / static_cast<double>(span);
    out.throughput = out.departures / time.to_units(span);
  }
  if (served == 0) return;
  const auto jobs = static_cast<double>(served);
  out.mean_wait = time.to_units(static_cast<double>(wait) / jobs);
  out.mean_response = time.to_units(static_cast<double>(response) / jobs);
  out.p50 = time.to_units(responses.percentile(50));
  out.p95 = time.to_units(responses.percentile(95));
  out.p99 = time.to_units(responses.percentile(99));
}

ledger::totals ledger::sum() const noexcept {
  totals all{.busy = busy_correction_};
  for (const tally& each : std::span(tallies_, classes_)) {
    all.arrivals += each.arrivals;
    all.departures += each.served + each.emitted;
    all.served += each.served;
    all.dropped += each.dropped;
    all.wait += each.wait;
    all.response += each.response;
    all.presence += each.response + each.presence_correction;
    all.busy += each.response - each.wait;
  }
  return all;
}

void ledger::report(node_result& out, tick end, std::uint64_t servers, timebase time) const {
  const tick span = end - warmup_;
  tally sum;
  if (classes_ > 1) {
    for (const tally& each : std::span(tallies_, classes_)) {
      sum.merge(each);
      each.report(out.by_class.emplace_back(), out.is_sink, span, time);
    }
  }
  const tally& total = classes_ > 1 ? sum : only_;
  total.report(out, out.is_sink, span, time);
  out.max_queue = static_cast<double>(std::max(max_queue_, queue_at_warmup_));
  if (servers > 0 && span > 0) {
    out.utilization = static_cast<double>(total.response - total.wait + busy_correction_) /
                      (static_cast<double>(span) * static_cast<double>(servers));
  }
}

}  // namespace tryst::sim::detail
