#include "statistics/node_statistics.hpp"

namespace tryst::sim::detail {

node_statistics::node_statistics(tick warmup, std::size_t classes)
    : warmup_(warmup),
      plain_from_(warmup),
      by_class_(classes > 1 ? std::make_unique<class_map<tally>>() : nullptr),
      classes_(classes) {}

node_statistics::node_statistics(const node_statistics& other)
    : warmup_(other.warmup_),
      plain_from_(other.plain_from_),
      by_class_(other.by_class_ ? std::make_unique<class_map<tally>>(*other.by_class_) : nullptr),
      forwarded_(other.forwarded_),
      max_queue_(other.max_queue_),
      queue_at_warmup_(other.queue_at_warmup_),
      only_(other.only_),
      busy_correction_(other.busy_correction_),
      classes_(other.classes_),
      observer_(other.observer_) {}

[[gnu::noinline]] node_statistics::tally& node_statistics::find_tally(std::uint32_t job_class) {
  return by_class_->find_or_add(job_class);
}

template <class Visit>
void node_statistics::for_each_tally(Visit visit) const {
  if (!by_class_) return visit(0U, only_);
  for (const auto& [job_class, each] : *by_class_) visit(job_class, each);
}

bool node_statistics::tally::empty() const noexcept {
  return arrivals + served + emitted + dropped + inside == 0 && presence_correction == 0;
}

void node_statistics::tally::persist(archive& saved) {
  saved(arrivals, served, wait, response, responses, presence_correction, emitted, dropped, inside);
}

/// With several classes there are two forms. The one that is written begins with a mark that no
/// count can equal, and lists the classes seen. That of version 0.1 has a tally for every class.
void node_statistics::persist(archive& saved) {
  constexpr std::uint64_t mark = ~std::uint64_t{0};
  std::uint64_t first = by_class_ ? mark : forwarded_;
  saved(first);
  if (first == mark) {
    saved(forwarded_);
  } else {
    forwarded_ = first;
  }
  saved(max_queue_, busy_correction_, queue_at_warmup_);
  by_class_ ? persist_classes(saved, first != mark) : saved(only_);
}

void node_statistics::persist_classes(archive& saved, bool lists_all) {
  std::uint64_t count = lists_all ? classes_ : by_class_->size();
  if (!lists_all) saved(count);
  if (!saved.is_reading()) {
    for (const auto& entry : *by_class_) {
      std::uint32_t job_class = entry.first;
      saved(job_class, tally_of(job_class));
    }
    return;
  }
  for (std::uint64_t place = 0; place < count; ++place) {
    auto job_class = static_cast<std::uint32_t>(place);
    if (!lists_all) saved(job_class);
    if (job_class >= classes_) throw model_error("it has figures of a class that does not exist");
    tally each;
    saved(each);
    if (!each.empty()) tally_of(job_class) = std::move(each);
  }
}

std::size_t node_statistics::bytes() const noexcept {
  std::size_t total = by_class_ ? by_class_->size() * sizeof(tally) : 0;
  for_each_tally([&](std::uint32_t, const tally& each) { total += each.responses.bytes(); });
  return total;
}

void node_statistics::left_with_care(const visit& stay) {
  if (observer_ != nullptr) observer_->saw(stay);
  if (stay.departs < warmup_) return;
  tally& mine = tally_of(stay.job_class);
  mine.add(stay.started - stay.arrived, stay.departs - stay.arrived);
  mine.presence_correction -= stay.departs - stay.arrived;
  busy_correction_ -= stay.departs - stay.started;
  stayed(stay, stay.departs);
}

void node_statistics::stayed(const visit& stay, tick end) {
  tally_of(stay.job_class).presence_correction += within(stay.arrived, end);
  busy_correction_ += within(stay.started, end);
  if (stay.arrived < warmup_ && std::min(stay.started, end) > warmup_) ++queue_at_warmup_;
}

void node_statistics::remains(const visit& stay, tick end) {
  ++tally_of(stay.job_class).inside;
  stayed(stay, end);
}

void node_statistics::tally::merge(const tally& other) {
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

void node_statistics::merge(const node_statistics& other) {
  other.for_each_tally(
      [&](std::uint32_t job_class, const tally& each) { tally_of(job_class).merge(each); });
  forwarded_ += other.forwarded_;
  max_queue_ = std::max(max_queue_, other.max_queue_);
  busy_correction_ += other.busy_correction_;
  queue_at_warmup_ += other.queue_at_warmup_;
}

void node_statistics::tally::report(figures& out, bool is_sink, tick span, timebase time) const {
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

node_statistics::totals node_statistics::sum() const noexcept {
  totals all{.busy = busy_correction_};
  for_each_tally([&](std::uint32_t, const tally& each) {
    all.arrivals += each.arrivals;
    all.departures += each.served + each.emitted;
    all.served += each.served;
    all.dropped += each.dropped;
    all.wait += each.wait;
    all.response += each.response;
    all.presence += each.response + each.presence_correction;
    all.busy += each.response - each.wait;
  });
  return all;
}

void node_statistics::report(node_result& out, tick end, std::uint64_t servers,
                             timebase time) const {
  const tick span = end - warmup_;
  tally sum;
  if (by_class_) {
    figures unseen;
    tally().report(unseen, out.is_sink, span, time);
    out.classes_seen = class_figures(classes_, unseen);
    for (const auto& [job_class, each] : *by_class_) {
      sum.merge(each);
      if (!each.empty()) each.report(out.classes_seen[job_class], out.is_sink, span, time);
    }
  }
  const tally& total = by_class_ ? sum : only_;
  total.report(out, out.is_sink, span, time);
  out.max_queue = static_cast<double>(std::max(max_queue_, queue_at_warmup_));
  if (servers > 0 && span > 0) {
    out.utilization = static_cast<double>(total.response - total.wait + busy_correction_) /
                      (static_cast<double>(span) * static_cast<double>(servers));
  }
}

}  // namespace tryst::sim::detail
