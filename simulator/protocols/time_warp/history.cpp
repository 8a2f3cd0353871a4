#include "protocols/time_warp/history.hpp"

namespace tryst::sim::detail {
namespace {

/// While coasting forward, the messages have been sent already and still hold.
class nowhere final : public outbox {
  void post(const departure& /*leaving*/, const job_data& /*job*/) override {}
};

/// A node that holds many jobs outside a shared queue is saved less often, so that saving costs
/// each event the same however many there are.
std::uint32_t interval_for(node& state, const history::shared_store& shared) noexcept {
  return static_cast<std::uint32_t>(std::min<std::size_t>(
      std::max(shared.save_every, node_saving(state).jobs_to_copy() / 4), none));
}

}  // namespace

std::size_t history::segment::bytes() const noexcept {
  return state_bytes + inputs.size() * sizeof(job_message) + outputs.size() * sizeof(event) +
         output_jobs.size() * sizeof(job_data);
}

void history::save(node& live, shared_store& shared) {
  until_save_ = interval_for(live, shared);
  if (failure_) return;
  if (!is_empty()) older_.push_back(std::exchange(newest_, {}));
  drop_old_segments(shared);
  if (!shared.spare.empty()) {
    newest_ = std::move(shared.spare.back());
    shared.spare.pop_back();
  }
  const node_saving saving(live);
  newest_.state = saving.copy();
  newest_.state_bytes = saving.bytes_to_copy();
  newest_.observations = observer_ ? observer_->count() : 0;
  shared.bytes += newest_.state_bytes;
  ++shared.states_saved;
}

void history::recycle(segment& done, shared_store& shared) {
  constexpr std::size_t most_spare = 64;
  shared.bytes -= done.bytes();
  segment emptied = std::exchange(done, {});
  if (shared.spare.size() == most_spare) return;
  emptied.state.reset();
  emptied.inputs.clear();
  emptied.outputs.clear();
  emptied.output_jobs.clear();
  shared.spare.push_back(std::move(emptied));
}

void history::drop_old_segments(shared_store& shared) {
  auto kept = older_.begin();
  for (; kept != older_.end() && kept->inputs.back().arrival.when() < shared.gvt; ++kept)
    recycle(*kept, shared);
  older_.erase(older_.begin(), kept);
  if (!observer_) return;
  observer_->pass_on(!older_.empty() ? older_[0].observations
                     : is_empty()    ? observer_->count()
                                     : newest_.observations);
}

void history::collect_fossils(shared_store& shared) {
  if (!is_empty() && last_.when() < shared.gvt && !failure_) {
    recycle(newest_, shared);
    until_save_ = 0;
  }
  drop_old_segments(shared);
}

void history::undo_last(undoing& undone, shared_store& shared) {
  const job_message& input = newest_.inputs.back();
  shared.bytes -= newest_.bytes();
  for (; newest_.outputs.size() > input.arrival.job; newest_.outputs.pop_back()) {
    undone.outputs.push_back({input.arrival, newest_.outputs.back(),
                              shared.keeps_jobs ? newest_.output_jobs.back() : job_data{}});
    if (shared.keeps_jobs) newest_.output_jobs.pop_back();
  }
  undone.inputs.push_back(input);
  newest_.inputs.pop_back();
  shared.bytes += newest_.bytes();
}

std::unique_ptr<node> history::roll_back(const event& key, undoing& undone, shared_store& shared) {
  for (;;) {
    while (!newest_.inputs.empty() && !(newest_.inputs.back().arrival < key))
      undo_last(undone, shared);
    if (!newest_.inputs.empty() || older_.empty() || older_.back().inputs.back().arrival < key)
      break;
    recycle(newest_, shared);
    newest_ = std::move(older_.back());
    older_.pop_back();
  }
  const segment& latest = newest_.inputs.empty() && !older_.empty() ? older_.back() : newest_;
  last_ = latest.inputs.empty() ? before_all : latest.inputs.back().arrival;

  std::unique_ptr<node> restored = node_saving(*newest_.state).copy();
  failure_.reset();
  if (observer_) observer_->take_back_to(newest_.observations);
  nowhere silence;
  for (const job_message& each : newest_.inputs) apply(*restored, each.arrival, each.job, silence);
  undone.coasted = newest_.inputs.size();
  // After a long way, a state is saved at once, so that the next rollback need not come it again.
  const std::uint32_t interval =
      undone.coasted > 2 * shared.save_every ? 0 : interval_for(*restored, shared);
  until_save_ =
      interval - static_cast<std::uint32_t>(std::min<std::size_t>(interval, newest_.inputs.size()));
  return restored;
}

void history::shield(observer& real, node& live) {
  observer_ = std::make_unique<delayed_observer>(real);
  live.report_to(*observer_);
}

void history::unshield(node& live) {
  if (!observer_) return;
  observer_->pass_on(observer_->count());
  live.report_to(observer_->real());
}

bool history::check(stamp gvt) const {
  if (failure_ && failure_->when < gvt) std::rethrow_exception(failure_->error);
  return has_failed();
}

void history::delayed_observer::pass_on(std::size_t count) {
  for (; passed_ < count; ++passed_, waiting_.pop_front()) {
    if (const visit* stay = std::get_if<visit>(&waiting_.front())) {
      real_.saw(*stay);
    } else {
      const auto [from, to, jobs] = std::get<1>(waiting_.front());
      real_.idle_though_started(from, to, jobs);
    }
  }
}

}  // namespace tryst::sim::detail
