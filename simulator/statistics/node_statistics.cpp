#include "statistics/node_statistics.hpp"

namespace tryst::sim::detail {

node_statistics::node_statistics(setting& shared) : setting_(&shared) {
  if (has_log()) {
    setting_.reset(new setting_with_log{shared});
    setting_->is_own = setting_->sees_each_visit = true;
    setting_->plain_from = never;
  } else if (has_classes()) {
    make_setting_own();
  }
}

node_statistics::setting* node_statistics::copy_of(const setting& own, bool keeps_log) {
  if (keeps_log) return new setting_with_log(static_cast<const setting_with_log&>(own));
  auto* const copy = new setting(own);
  copy->has_log = false;
  copy->sees_each_visit = copy->watcher != nullptr;
  return copy;
}

node_statistics::node_statistics(const node_statistics& other, bool keeps_log)
    : setting_(other.setting_->is_own ? copy_of(*other.setting_, keeps_log) : other.setting_.get()),
      arrivals_(other.arrivals_),
      forwarded_(other.forwarded_),
      max_queue_(other.max_queue_),
      queue_at_warmup_(other.queue_at_warmup_) {
  if (other.sums_) sums() = *other.sums_;
}

void node_statistics::release::operator()(setting* chosen) const noexcept {
  if (!chosen->is_own) return;
  if (chosen->has_log) {
    delete static_cast<setting_with_log*>(chosen);
  } else {
    delete chosen;
  }
}

void node_statistics::release::operator()(visit_sums* sums) const noexcept {
  std::destroy_at(sums);
  line_pool::give_back(sums, sizeof *sums);
}

void node_statistics::make_setting_own() {
  if (setting_->is_own) return;
  setting_.reset(new setting(*setting_));
  setting_->is_own = true;
}

void node_statistics::make_sums() {
  sums_.reset(new (setting_->pool.take(sizeof(visit_sums))) visit_sums);
}

std::unique_ptr<node_statistics> node_statistics::make_empty() const {
  std::unique_ptr<setting> blank(new setting{setting_->pool, warmup(), setting_->classes});
  blank->is_own = true;
  return std::make_unique<node_statistics>(*blank.release());
}

node_statistics node_statistics::figures_only() const {
  node_statistics copy(*this, false);
  copy.report_to(nullptr);
  return copy;
}

void node_statistics::report_to(observer* watching) {
  if (watching == setting_->watcher) return;
  make_setting_own();
  setting_->watcher = watching;
  setting_->sees_each_visit = watching != nullptr || has_log();
  setting_->plain_from = never;
}

[[gnu::noinline]] node_statistics::class_tally& node_statistics::find_tally(
    std::uint32_t job_class) {
  return setting_->by_class.find_or_add(job_class);
}

/// Calls `visit(class, arrivals, tally)`.
template <class Visit>
void node_statistics::for_each_tally(Visit visit) const {
  if (!has_classes())
    return sums_ ? visit(0U, arrivals_, sums_->only) : visit(0U, arrivals_, tally());
  for (const auto& [job_class, each] : setting_->by_class) visit(job_class, each.arrivals, each);
}

/// With several classes there are two forms. The one that is written begins with a mark that no
/// count can equal, and lists the classes seen. That of version 0.1 has a tally for every class.
void node_statistics::persist(archive& saved) {
  constexpr std::uint64_t mark = ~std::uint64_t{0};
  std::uint64_t first = has_classes() ? mark : forwarded_;
  saved(first);
  if (first == mark) {
    saved(forwarded_);
  } else {
    forwarded_ = first;
  }
  std::uint64_t longest = max_queue_;
  wide correction = busy_correction();
  std::uint64_t at_warmup = queue_at_warmup_;
  saved(longest, correction, at_warmup);
  max_queue_ = narrow(longest);
  queue_at_warmup_ = narrow(at_warmup);
  if (correction != 0) sums().busy_correction = correction;

  const bool lists_all = first != mark || !has_classes();
  std::uint64_t count = lists_all ? setting_->classes : setting_->by_class.size();
  if (!lists_all) saved(count);
  auto seen = setting_->by_class.begin();
  for (std::uint64_t place = 0; place < count; ++place) {
    auto job_class =
        lists_all || saved.is_reading() ? static_cast<std::uint32_t>(place) : seen++->first;
    if (!lists_all) saved(job_class);
    if (job_class >= setting_->classes)
      throw model_error("it has figures of a class that does not exist");
    persist_class(saved, job_class);
  }
  if (has_log()) saved(log());
}

void node_statistics::persist_class(archive& saved, std::uint32_t job_class) {
  class_tally each;
  if (!saved.is_reading() && has_classes()) {
    each = *setting_->by_class.find(job_class);
  } else if (!saved.is_reading()) {
    each = {sums_ ? sums_->only : tally(), arrivals_};
  }
  saved(each.arrivals);
  each.persist(saved, setting_->pool);
  if (!saved.is_reading()) return;
  if (each.arrivals > 0) arrivals_of(job_class) = each.arrivals;
  if (tally& read = each; !read.empty()) tally_of(job_class) = std::move(read);
}

std::size_t node_statistics::bytes() const noexcept {
  std::size_t total = 0;
  for_each_tally([&](std::uint32_t, std::uint64_t, const tally& each) {
    total += sizeof(class_tally) + each.responses.bytes();
  });
  return total;
}

void node_statistics::take_back_arrival(tick now, std::uint32_t job_class, bool was_dropped,
                                        std::uint64_t max_queue) {
  if (now < warmup()) return;
  --arrivals_of(job_class);
  if (was_dropped) --tally_of(job_class).dropped;
  max_queue_ = narrow(max_queue);
}

void node_statistics::left_plainly(std::span<const tick> responses, wide wait,
                                   std::uint32_t copies) {
  if (responses.empty()) return;
  wide sum = 0;
  for (const tick each : responses) sum += static_cast<std::uint64_t>(each);
  tally& only = sums().only;
  forwarded_ += responses.size() * copies;
  only.served += responses.size();
  only.wait += wait;
  only.response += sum;
  only.responses.add_all(responses, setting_->pool);
}

void node_statistics::left_with_care(const visit& stay) {
  if (is_observed()) setting_->watcher->saw(stay);
  if (stay.departs < warmup()) return;
  tally& mine = tally_of(stay.job_class);
  mine.add(stay.started - stay.arrived, stay.departs - stay.arrived, setting_->pool);
  if (stay.arrived >= warmup()) return;
  mine.presence_correction -= stay.departs - stay.arrived;
  sums().busy_correction -= stay.departs - stay.started;
  stayed(stay, stay.departs);
}

void node_statistics::add_row(const visit& stay, std::uint64_t job, outcome how) {
  log().add({job, stay.arrived, stay.started, stay.departs, stay.job_class}, how);
}

void node_statistics::show(const visit& stay, std::uint64_t job, tick started) {
  if (is_observed()) setting_->watcher->saw(stay);
  note({stay.arrived, started, stay.departs, stay.job_class, 0}, job);
}

void node_statistics::stayed(const visit& stay, tick end) {
  tally_of(stay.job_class).presence_correction += within(stay.arrived, end);
  sums().busy_correction += within(stay.started, end);
  if (stay.arrived < warmup() && std::min(stay.started, end) > warmup()) ++queue_at_warmup_;
}

void node_statistics::remains(const visit& stay, tick end, std::optional<std::uint64_t> job) {
  if (job) note(stay, *job);
  ++tally_of(stay.job_class).inside;
  stayed(stay, end);
}

void node_statistics::merge(const node_statistics& other) {
  other.for_each_tally([&](std::uint32_t job_class, std::uint64_t arrivals, const tally& each) {
    arrivals_of(job_class) += arrivals;
    tally_of(job_class).merge(each, setting_->pool);
  });
  forwarded_ += other.forwarded_;
  max_queue_ = std::max(max_queue_, other.max_queue_);
  sums().busy_correction += other.busy_correction();
  queue_at_warmup_ += other.queue_at_warmup_;
}

node_statistics::totals node_statistics::sum() const noexcept {
  totals all{.busy = busy_correction()};
  for_each_tally([&](std::uint32_t, std::uint64_t arrivals, const tally& each) {
    all.arrivals += arrivals;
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
  const tick span = end - warmup();
  tally merged;
  std::uint64_t arrivals = arrivals_;
  if (has_classes()) {
    figures unseen;
    merged.report(unseen, out, span, time);
    out.classes_seen = class_figures(setting_->classes, unseen);
    for (const auto& [job_class, each] : setting_->by_class) {
      if (each.arrivals == 0 && each.empty()) continue;
      merged.merge(each, setting_->pool);
      arrivals += each.arrivals;
      out.classes_seen[job_class].arrivals = static_cast<double>(each.arrivals);
      each.report(out.classes_seen[job_class], out, span, time);
    }
  }
  const tally& total = has_classes() || !sums_ ? merged : sums_->only;
  out.arrivals = static_cast<double>(arrivals);
  total.report(out, out, span, time);
  out.max_queue = static_cast<double>(std::max(max_queue_, queue_at_warmup_));
  if (servers > 0 && span > 0) {
    out.utilization = static_cast<double>(total.response - total.wait + busy_correction()) /
                      (static_cast<double>(span) * static_cast<double>(servers));
  }
}

}  // namespace tryst::sim::detail
