#include "protocols/time_warp/optimistic_loop.hpp"

#include <cstring>

namespace tryst::sim::detail {
namespace {

/// The `order` of a reminder to look at a node's doubtful outputs. It comes just after their cause.
constexpr std::uint64_t review = ~std::uint64_t{0};

}  // namespace

stamp message_batch::earliest() const noexcept {
  stamp least = end_of_time;
  for (const job_message& each : jobs) least = std::min(least, each.arrival.when());
  for (const event& each : anti_messages) least = std::min(least, each.when());
  return least;
}

optimistic_loop::optimistic_loop(const stretch& run, std::uint32_t processor)
    : past(run.nodes_of(processor)),
      run_(run),
      own_(run.nodes_of(processor)),
      members_(own_.list_members()),
      pending_(own_),
      foresight_(own_),
      is_watched_(run.watch.wants_arrivals()) {}

inline void optimistic_loop::schedule_wake(node_id id) {
  if (!past.has_failed(id) && claims_timer_event(own_[id], run_.until))
    pending_.add(timer_of(own_[id].id(), own_[id].next_wake()));
}

void optimistic_loop::start() {
  first_serial_ = std::uint64_t{1} << 32U;
  own_.send_kept(*this);
  has_sent_kept_ = true;
  // Other processors have numbered their kept jobs too.
  next_serial_ = first_serial_;
  for (const node_id id : own_.members()) {
    own_.begin(id, *this);
    if (observer* watching = own_.observer_of(id)) past.shield(id, *watching);
    schedule_wake(id);
  }
  has_started_ = true;
}

std::size_t optimistic_loop::run_before(stamp limit, std::size_t most) {
  if (is_watched_) inner_hops_.commit(past.gvt(), run_.watch);
  const std::uint64_t executed_before = cost.executed;
  std::size_t done = 0;
  for (; done < most && pending_.next() < limit; ++done) {
    const event next = pending_.top();
    ahead = &foresight_.pop(pending_, next);
    if (const std::span<const event> soon = pending_.coming(0); soon.size() > 8)
      past.prefetch_place_of(soon[8].node);
    take(next);
    if (!anti_messages_.empty()) [[unlikely]] {
      settle_anti_messages();
    }
  }
  run_.watch.note_events(own_.process(), now_, cost.executed - executed_before);
  return done;
}

inline void optimistic_loop::take(const event& next) {
  if (next.job == none) {
    if (next.order == review) return review_doubtful(next);
    node& sleeper = own_[next.node];
    if (sleeper.scheduled_wake == next.time) sleeper.scheduled_wake = never;
    if (sleeper.next_wake() != next.time || past.has_failed(next.node))
      return schedule_wake(next.node);
    if (is_watched_) [[unlikely]] {
      run_.watch.note_event(act::wake, watched_ = next, 0, 0);
    }
    return execute(next, {});
  }
  job_data job{};
  pending_.take_job(next, job);
  if (!cancelled_.empty() && drops_cancelled(next)) [[unlikely]] {
    return;
  }
  if (past.has_passed(next)) [[unlikely]] {
    roll_back(next, false);
  }
  if (is_watched_) [[unlikely]] {
    run_.watch.note_event(act::hop, watched_ = next, next.order, job.id);
  }
  execute(next, job);
}

bool optimistic_loop::drops_cancelled(const event& next) {
  if (cancelled_.empty() || next < cancelled_.top()) return false;
  if (cancelled_.pop() < next) throw std::logic_error("an anti-message has no message to cancel");
  return true;
}

inline void optimistic_loop::execute(const event& next, const job_data& job) {
  const auto found = doubts_.empty() ? doubts_.end() : doubts_.find(past.whole_of(next.node));
  running_doubts_ = found != doubts_.end() ? &found->second : nullptr;
  first_serial_ = next_serial_;
  now_ = next.time;
  ++cost.executed;
  past.run(next, job, *this);
  schedule_wake(next.node);
}

void optimistic_loop::post(const departure& leaving, const job_data& job) {
  if (leaving.arrives() >= run_.net.until) return;
  // The rare calls get a copy, so that this can stay in registers: see `make_event`.
  const event message = arrival_of(leaving, run_.net.ranks.data(), next_serial_++);
  // Jobs are counted only between events, and one event could send more than memory holds.
  if (next_serial_ > first_serial_ + run_.gauge.most_on_links()) [[unlikely]] {
    run_.gauge.overflow_links(leaving.target, next_serial_ - first_serial_, leaving.time);
  }
  if (has_started_) [[likely]] {
    if (running_doubts_ != nullptr && confirms_doubtful(event(message), job)) return;
    past.sent(message, job);
  }
  if (is_watched_) [[unlikely]] {
    if (has_sent_kept_) run_.watch.trace(event(message), message_type::job, &job);
    run_.watch.note_event(act::post, event(message), message.order, job.id);
  }
  if (members_.has(message.node)) return pending_.add(message, job);
  post_elsewhere(event(message), job);
}

[[gnu::noinline]] void optimistic_loop::post_elsewhere(const event& message, const job_data& job) {
  if (is_withheld(message)) {
    withheld_.emplace(message, job);
  } else {
    outgoing[run_.processes.process_of(message.node)].jobs.emplace_back(message, job);
  }
}

bool optimistic_loop::is_withheld(const event& message) const noexcept {
  return message.time >= run_.until && !run_.hosts.is_here(run_.processes.process_of(message.node));
}

/// Coasting has an outbox of its own, so the hops that it repeats do not come here.
void optimistic_loop::note_inner_hop(tick time, link_id link, node_id target, const job_data& job) {
  if (!is_watched_) return;
  const event arrival = inner_arrival(run_.net, time, link, target);
  if (!has_started_) return run_.watch.note_inner_hop(arrival, job);
  run_.watch.note_event(act::inner_hop, arrival, job.id, job.id);
  if (run_.watch.is_traced()) inner_hops_.add(past.whole_of(target), watched_, {arrival, job});
}

/// Lazy cancellation (Gafni, 1988): a message that was sent before the rollback, and has now been
/// made again, is left to stand.
bool optimistic_loop::confirms_doubtful(const event& message, const job_data& job) {
  std::vector<undone_output>& doubtful = running_doubts_->outputs;
  if (doubtful.empty()) return false;
  // A match is among the earliest, if there is one. To look further would take quadratic time.
  const auto last = doubtful.rbegin() + std::min<std::ptrdiff_t>(std::ssize(doubtful), 32);
  const auto found = std::find_if(doubtful.rbegin(), last, [&](const undone_output& each) {
    return each.sent.time == message.time && each.sent.tie == message.tie &&
           each.sent.node == message.node && std::memcmp(&each.job, &job, sizeof job) == 0;
  });
  // It cannot stand if its old number would put it before one that it now follows.
  auto& sent_since = running_doubts_->sent_since;
  sent_since.erase(sent_since.begin(), sent_since.lower_bound({past.gvt().time, 0}));
  std::uint64_t& highest = sent_since[{message.time, message.tie}];
  const bool stands = found != last && found->sent.order > highest;
  highest = stands ? found->sent.order : message.order;
  if (!stands) return false;
  past.sent(found->sent, job);
  doubtful.erase(std::next(found).base());
  ++cost.confirmed;
  return true;
}

void optimistic_loop::review_doubtful(const event& passed) {
  const auto found = doubts_.find(passed.node);
  if (found == doubts_.end()) return;
  std::vector<undone_output>& doubtful = found->second.outputs;
  for (; !doubtful.empty() && doubtful.back().cause < passed; doubtful.pop_back())
    retract(doubtful.back().sent);
  if (doubtful.empty()) doubts_.erase(found);
}

void optimistic_loop::roll_back(const event& key, bool by_anti_message) {
  const node_id whole = past.whole_of(key.node);
  if (const auto found = doubts_.find(whole);
      found != doubts_.end() && found->second.outputs.empty())
    doubts_.erase(found);
  undone_.inputs.clear();
  undone_.outputs.clear();
  past.roll_back(key, undone_);
  if (is_watched_) {
    note_rollback(key, by_anti_message);
    inner_hops_.undo(whole, key);
  }
  schedule_wake(key.node);
  // The node sets its own timers again.
  for (const job_message& each : undone_.inputs) {
    if (!each.arrival.is_timer()) pending_.add(each.arrival, each.job);
  }
  for (const undone_output& each : undone_.outputs) {
    if (past.keeps_jobs()) {
      doubts_[whole].outputs.push_back(each);
      pending_.add({each.cause.time, each.cause.tie, review, whole, none});
    } else {
      retract(each.sent);
    }
  }

  ++rollbacks;
  cost.cascaded += static_cast<std::uint64_t>(by_anti_message);
  cost.undone += undone_.inputs.size();
  cost.deepest = std::max<std::uint64_t>(cost.deepest, undone_.inputs.size());
  cost.coasted += undone_.coasted;
  waste += undone_.inputs.size() + undone_.coasted / 64 * 32 + undone_.jobs_copied / 256 * 16;
}

void optimistic_loop::note_rollback(const event& key, bool by_anti_message) const {
  recorder* const log = run_.watch.recording();
  if (log == nullptr) return;
  const message_type cause = by_anti_message   ? message_type::anti_message
                             : key.job != none ? message_type::job
                                               : message_type::null_message;
  step next{act::roll_back, own_.process(), none, {cause, key.time}, undone_.inputs.size()};
  next.event = cause != message_type::null_message ? run_.watch.noted(key, key.order)
                                                   : noted_event{key.node, key.time};
  next.clock = undone_.inputs.front().arrival.time;
  for (std::size_t index = 0; index < next.count && log->follows_jobs(); ++index) {
    const event& each = undone_.inputs[index].arrival;
    next.undone.push_back(run_.watch.noted(each, each.order));
  }
  log->note(std::move(next));
}

void optimistic_loop::retract(const event& message) {
  ++cost.anti_messages;
  if (is_watched_) {
    run_.watch.trace(message, message_type::anti_message, nullptr);
    run_.watch.note_event(act::retract, message, message.order, 0);
  }
  if (is_withheld(message)) {
    withheld_.erase(message);
    return;
  }
  (members_.has(message.node) ? anti_messages_
                              : outgoing[run_.processes.process_of(message.node)].anti_messages)
      .push_back(message);
}

/// If the message has been run, the rollback puts it back among the pending events, where it is
/// then dropped.
void optimistic_loop::settle_anti_messages() {
  while (!anti_messages_.empty()) {
    // The last is the earliest of its rollback, and undoes for the others too.
    const event message = anti_messages_.back();
    anti_messages_.pop_back();
    cancelled_.push(message);
    if (past.has_passed(message)) roll_back(message, true);
    if (is_watched_) run_.watch.note_event(act::cancel, message, message.order, 0);
  }
}

void optimistic_loop::accept(const message_batch& batch) {
  prefetch_messages(batch.jobs);
  for (const job_message& each : batch.jobs) pending_.add(each.arrival, each.job);
  anti_messages_ = batch.anti_messages;
  settle_anti_messages();
}

void optimistic_loop::undo_from(stamp first) {
  for (const node_id id : own_.members()) {
    if (past.whole_of(id) != id) continue;
    const event key{first.time, std::uint64_t{first.rank} << 32U, 0, id, none};
    if (past.has_passed(key)) roll_back(key, false);
    review_doubtful({never, 0, 0, id, none});
  }
  settle_anti_messages();
}

void optimistic_loop::overflow() {
  if (pending_.is_overfull(cancelled_.size())) pending_.overflow();
  run_.gauge.overflow(past.gvt().time);
}

void optimistic_loop::finish() {
  past.unshield_all();
  inner_hops_.commit(end_of_time, run_.watch);
  const auto keep = [this](const event& arrival, const job_data& job) {
    const output& via = run_.net.output_of(arrival.link());
    own_.keep({arrival.time - via.delay, &via, arrival.node}, job);
  };
  for (const auto& [arrival, job] : withheld_) keep(arrival, job);
  while (!pending_.empty() && run_.until < run_.net.until) {
    const event next = pending_.top();
    pending_.pop();
    if (next.job == none) continue;
    job_data job{};
    pending_.take_job(next, job);
    // An earlier job is left only by a run that was stopped, and that cannot go on.
    if (!drops_cancelled(next) && next.time >= run_.until) keep(next, job);
  }
}

}  // namespace tryst::sim::detail
