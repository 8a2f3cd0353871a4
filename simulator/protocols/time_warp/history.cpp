#include "protocols/time_warp/history.hpp"

#include "nodes/savable.hpp"

namespace tryst::sim::detail {
namespace {

/// While coasting forward, the messages have been sent already and still hold.
class nowhere final : public outbox {
  void post(const departure& /*leaving*/, const job_data& /*job*/) override {}
};

}  // namespace

history::history(const node_set& nodes)
    : nodes_(nodes),
      has_sets_(!nodes.net().coupled.empty()),
      keeps_jobs_(nodes.net().options.cancellation == cancellation::lazy),
      copies_all_(nodes.net().options.save_every.has_value()),
      entry_bytes_(sizeof(entry) + (nodes.jobs().has_payload ? sizeof(job_data::payload) : 0)),
      latest_(nodes.net().size(), nodes.members().size() > nodes.net().size() / 4) {}

/// A node that holds many jobs outside a shared queue is copied less often, so that copying costs
/// each event the same however many there are.
std::uint32_t history::interval_for(node& state) const noexcept {
  return static_cast<std::uint32_t>(
      std::min<std::size_t>(std::max(save_every, node_saving(state).jobs_to_copy() / 4), none));
}

void history::grow() {
  entries_.resize(entries_.size() + 64);
  if (nodes_.jobs().has_payload) payloads_.resize(entries_.size());
}

job_data history::job_at(std::uint32_t place) const noexcept {
  job_data job{};
  std::memcpy(&job, &entries_[place].job, sizeof(entry::job));
  if (!payloads_.empty()) job.payload = payloads_[place];
  return job;
}

void history::save_if_due(entry& noted, node& live) {
  if (noted.previous != none && entries_[noted.previous].saving.until_save > 0) {
    noted.saving = {entries_[noted.previous].saving.until_save - 1, none};
    return;
  }
  if (free_copies_.empty()) {
    free_copies_.push_back(static_cast<std::uint32_t>(copies_.size()));
    copies_.emplace_back();
  }
  const node_saving saving(live);
  const auto watching = observers_.find(live.id());
  noted.saving = {interval_for(live) - 1, free_copies_.back()};
  copies_[noted.saving.copy] = {saving.copy(), saving.bytes_to_copy(),
                                watching != observers_.end() ? watching->second.count() : 0};
  free_copies_.pop_back();
  noted.has_copy = true;
  copy_bytes_ += copies_[noted.saving.copy].bytes;
  ++states_saved;
}

history::saved_copy history::take_copy(entry& holder) {
  if (!std::exchange(holder.has_copy, false)) return {};
  free_copies_.push_back(holder.saving.copy);
  copy_bytes_ -= copies_[holder.saving.copy].bytes;
  return std::move(copies_[holder.saving.copy]);
}

void history::hand_back(std::uint32_t place, undoing& undone) {
  entry& last = entries_[place];
  for (std::size_t output = last.input.job + last.outputs; output-- > last.input.job;) {
    undone.outputs.push_back(
        {last.input, outputs_[output], keeps_jobs_ ? output_jobs_[output] : job_data{}});
  }
  undone.inputs.emplace_back(last.input, job_at(place));
  last.how = way::undone;
}

void history::roll_back(const event& key, undoing& undone) {
  undone.coasted = undone.jobs_copied = 0;
  std::uint32_t place = latest(key.node);
  bool needs_copy = false;
  // The node as it was before the earliest event that is undone, if that was saved.
  saved_copy before;
  for (; place != none && !(entries_[place].input < key); place = entries_[place].previous) {
    entry& last = entries_[place];
    // Nothing has been run since an event that failed, so that is the first to be met here.
    const bool has_thrown = last.how != way::not_run && failures_.erase(whole_of(key.node)) > 0;
    if (last.how == way::taken_back) {
      static_cast<booking_node&>(nodes_[key.node])
          .take_back(last.before, job_at(place).job_class, has_thrown);
    } else if (last.how == way::coasted) {
      needs_copy = true;
      before = take_copy(last);
    }
    hand_back(place, undone);
  }
  latest_[whole_of(key.node)] = {place, collections_};
  if (!needs_copy) return;
  before.state ? restore(std::move(before.state), before.observations) : coast_to(place, undone);
  undone.jobs_copied = node_saving(nodes_[key.node]).jobs_to_copy();
}

void history::restore(std::unique_ptr<node> state, std::size_t observations) {
  const node_id id = state->id();
  nodes_.replace(std::move(state));
  if (const auto watching = observers_.find(id); watching != observers_.end())
    watching->second.take_back_to(observations);
}

/// Puts the node as it was after the entry at this place.
void history::coast_to(std::uint32_t place, undoing& undone) {
  places_.assign(1, place);
  while (!entries_[places_.back()].has_copy) places_.push_back(entries_[places_.back()].previous);
  const saved_copy& saved = copies_[entries_[places_.back()].saving.copy];
  const node_id id = saved.state->id();
  restore(node_saving(*saved.state).copy(), saved.observations);
  nowhere silence;
  for (auto each = places_.rbegin(); each != places_.rend() && !has_failed(id); ++each)
    apply(nodes_[id], entries_[*each], job_at(*each), silence);
  undone.coasted = places_.size();
  // After a long way, a copy is made at once, so that the next rollback need not come it again.
  if (undone.coasted > 2 * save_every) entries_[place].saving.until_save = 0;
}

void history::commit(stamp gvt) {
  if (gvt < gvt_) throw std::logic_error("global virtual time has gone backwards");
  gvt_ = gvt;
  for (const auto& [id, each] : failures_) {
    if (each.when < gvt) std::rethrow_exception(each.error);
  }
}

/// It waits until the log has doubled, so that it costs each event the
/// same however much must be kept.
void history::collect_fossils(bool is_short_of_memory) {
  constexpr std::size_t little = 32768;
  if (bytes() < 2 * bytes_kept_ + little && !is_short_of_memory) return;
  mark_needed(is_short_of_memory);
  close_up();
  for (auto& [id, watching] : observers_) {
    std::uint32_t oldest = latest(id);
    while (oldest != none && entries_[oldest].previous != none) oldest = entries_[oldest].previous;
    watching.pass_on(oldest != none ? copies_[entries_[oldest].saving.copy].observations
                                    : watching.count());
  }
}

/// A node whose events are all certain could do without its copy, but its next event would then
/// need a new one. So that is kept while the log is short, or if it is large.
void history::mark_needed(bool is_short_of_memory) {
  constexpr std::size_t short_log = 16384;
  constexpr std::uint32_t longest_usual_interval = 64;
  const std::uint32_t worth_keeping = is_short_of_memory           ? none
                                      : entries_kept_ <= short_log ? 0
                                                                   : longest_usual_interval;
  for (std::uint32_t place = size_; place-- > 0;) {
    entry& each = entries_[place];
    if (each.how == way::undone) continue;
    each.is_needed = each.is_needed || each.input.when() >= gvt_ ||
                     (each.how == way::coasted && each.saving.until_save > worth_keeping &&
                      latest(each.input.node) == place);
    if (each.is_needed && each.how == way::coasted && !each.has_copy)
      entries_[each.previous].is_needed = true;
  }
}

void history::close_up() {
  ++collections_;
  std::uint32_t kept = 0;
  std::uint32_t outputs = 0;
  for (std::uint32_t place = 0; place < size_; ++place) {
    entry& each = entries_[place];
    if (!std::exchange(each.is_needed, false)) {
      if (each.has_copy) take_copy(each);
      continue;
    }
    for (std::uint32_t index = 0; index < each.outputs; ++index) {
      outputs_[outputs + index] = outputs_[each.input.job + index];
      if (keeps_jobs_) output_jobs_[outputs + index] = output_jobs_[each.input.job + index];
    }
    each.input.job = std::exchange(outputs, outputs + each.outputs);
    // Whatever is kept of a node is its latest entries, with none missing between them.
    each.previous = latest(each.input.node);
    latest_[whole_of(each.input.node)] = {kept, collections_};
    if (!payloads_.empty()) payloads_[kept] = payloads_[place];
    entries_[kept++] = each;
  }
  entries_kept_ = size_ = kept;
  outputs_.resize(outputs);
  output_jobs_.resize(keeps_jobs_ ? outputs : 0);
  bytes_kept_ = bytes();
}

void history::shield(node_id id, observer& real) {
  nodes_.member(id).report_to(observers_[whole_of(id)].stand_in_for(real));
}

void history::unshield_all() {
  if (observers_.empty()) return;
  for (auto& [id, watching] : observers_) watching.pass_on(watching.count());
  for (const node_id id : nodes_.members()) {
    if (observer* real = nodes_.observer_of(id)) nodes_.member(id).report_to(*real);
  }
}

}  // namespace tryst::sim::detail
