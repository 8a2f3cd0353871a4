#include "engine/event_loop.hpp"

namespace tryst::sim::detail {

event_loop::event_loop(const node_set& nodes, event_listener& listener, event_order order)
    : nodes_(nodes),
      listener_(listener),
      members_(nodes.list_members()),
      ranks_(nodes.net().ranks.data()),
      until_(nodes.until()),
      now_(nodes.from()),
      next_mark_(nodes.net().interval > 0 ? 0 : never),
      safe_{now_, 0},
      pending_(nodes),
      foresight_(nodes),
      review_every_(nodes.tuning().least_events_in_pass) {
  // A trace or a replay is read by people, who expect the order of time.
  if (order == event_order::by_time || listener.wants_arrivals() ||
      nodes.members().size() < nodes.tuning().fewest_nodes || nodes.cells().window == 0) {
    return;
  }
  cells_ = &nodes.cells();
  by_memory_ = std::make_unique<memory_order>(nodes_, *cells_, pending_, now_);
}

[[gnu::always_inline]] inline void event_loop::add_by_time(tick time, node_id id, link_id link,
                                                           const job_data& job) {
  if (link == none) return pending_.add(timer_of(id, time));
  pending_.add(make_event(time, std::uint64_t{ranks_[id]} << 32U | link, ever_added_++, id, none),
               job);
}

[[gnu::always_inline]] inline void event_loop::add(tick time, node_id id, link_id link,
                                                   const job_data& job) {
  if (!by_memory_ || !by_memory_->add(time, id, link, job)) add_by_time(time, id, link, job);
}

[[gnu::always_inline]] inline void event_loop::run_event(tick time, node& target, node_id id,
                                                         link_id link, const job_data& job) {
  if (link == none) {
    if (target.scheduled_wake == time) target.scheduled_wake = never;
    target.wake(time, *this);
  } else {
    target.arrive(time, job, link, id, *this);
    ++unreported_;
  }
  if (claims_timer_event(target, until_)) add(target.next_wake(), target.id(), none, job);
}

void event_loop::start() {
  nodes_.send_kept(*this);
  for (const node_id id : nodes_.members()) {
    node& begun = nodes_.begin(id, *this);
    if (claims_timer_event(begun, until_)) add(begun.next_wake(), begun.id(), none, {});
  }
}

stamp event_loop::next() {
  if (!by_memory_) return pending_.next();
  const stamp bound = by_memory_->next();
  if (!is_idle_ || by_memory_->is_in_pass() || bound >= safe_) return bound;
  // It is waiting, and the protocol must see why. If that were only ever the latest limit, a
  // protocol that takes small steps would creep up to the first event.
  return vain_limits_ < 2 ? std::min(safe_, by_memory_->first()) : by_memory_->first();
}

std::size_t event_loop::run_before(stamp limit, std::size_t most) {
  std::size_t done = by_memory_ ? run_by_memory(limit, most) : 0;
  if (!by_memory_) done += run_by_time(limit, most - done);
  is_idle_ = done == 0;
  vain_limits_ = is_idle_ ? vain_limits_ + static_cast<std::uint32_t>(limit > safe_) : 0;
  safe_ = std::max(safe_, limit);
  listener_.note_events(nodes_.process(), now_, done);
  if (unreported_ >= 1U << 14U) listener_.report_progress(now_, std::exchange(unreported_, 0));
  return done;
}

std::size_t event_loop::run_by_time(stamp limit, std::size_t most) {
  const bool traced = listener_.wants_arrivals();
  std::size_t done = 0;
  tick time = 0;
  job_data job{};
  for (; done < most && !pending_.empty(); ++done) {
    const event next = pending_.top();
    if (next.time >= limit.time && !(next.when() < limit)) break;
    ahead = &foresight_.pop(pending_, next);
    now_ = std::max(now_, time = next.time);
    if (time >= next_mark_) [[unlikely]] {
      mark_intervals(time);
    }
    if (next.job == none) {
      if (traced && nodes_[next.node].next_wake() <= time) [[unlikely]] {
        listener_.note_timer(next);
      }
      run_event(time, nodes_[next.node], next.node, none, job);
      continue;
    }
    pending_.take_job(next, job);
    if (traced) [[unlikely]] {
      listener_.note_arrival(next, job);
    }
    run_event(time, nodes_[next.node], next.node, next.link(), job);
  }
  if (cells_ != nullptr && done > 0 && (unreviewed_ += done) >= review_every_) review_order(time);
  return done;
}

std::size_t event_loop::run_by_memory(stamp limit, std::size_t most) {
  memory_order& events = *by_memory_;
  std::size_t done = 0;
  while (done < most) {
    if (!events.is_in_pass()) {
      const stamp first = events.first();
      if (!events.pays()) return return_to_time_order(std::min(first.time, now_)), done;
      if (first >= limit || (done > 0 && !events.is_worth_a_pass(first, limit))) break;
      if (first.time >= next_mark_) mark_intervals(first.time);
      events.begin_pass(first, std::min(limit, {next_mark_, 0}));
    }
    done += events.run_pass(limit, most - done,
                            [this](tick time, node& target, link_id link, const job_data& job,
                                   const drawn_ahead& drawn) {
                              ahead = &drawn;
                              now_ = std::max(now_, time);
                              run_event(time, target, target.id(), link, job);
                            });
  }
  return done;
}

/// Each trial of the other order waits twice as long as the last, so trials cost little in all.
void event_loop::return_to_time_order(tick time) {
  by_memory_->hand_over([this](tick due, node_id id, link_id link, const job_data& job) {
    add_by_time(due, id, link, job);
  });
  by_memory_.reset();
  reviewed_at_ = time;
  unreviewed_ = 0;
  if (nodes_.tuning().counts_costs) review_every_ = 2 * review_every_ + pending_.size();
}

void event_loop::review_order(tick time) {
  const tick since = std::exchange(reviewed_at_, time);
  if (memory_order::would_pay(nodes_, *cells_, static_cast<double>(std::exchange(unreviewed_, 0)),
                              static_cast<double>(time - since))) {
    foresight_.forget();
    by_memory_ = std::make_unique<memory_order>(nodes_, *cells_, pending_, time);
  }
}

void event_loop::post(const departure& leaving, const job_data& job) {
  if (leaving.arrives() >= until_ || !members_.has(leaving.target)) [[unlikely]] {
    return post_elsewhere(leaving, job);
  }
  if (!by_memory_ || !by_memory_->add(leaving.arrives(), leaving.target, leaving.via->link, job))
    post_by_time(leaving, job);
}

void event_loop::note_inner_hop(tick time, link_id link, node_id target, const job_data& job) {
  if (listener_.wants_arrivals()) [[unlikely]] {
    listener_.note_inner_hop(inner_arrival(nodes_.net(), time, link, target), job);
  }
}

[[gnu::noinline]] void event_loop::post_by_time(const departure& leaving, const job_data& job) {
  pending_.add(arrival_of(leaving, ranks_, ever_added_++), job);
}

[[gnu::noinline]] void event_loop::post_elsewhere(const departure& leaving, const job_data& job) {
  if (leaving.arrives() >= until_) return nodes_.keep(leaving, job);
  std::vector<job_message>& batch = outgoing[nodes_.processes().process_of(leaving.target)];
  batch.emplace_back(arrival_of(leaving, ranks_, 0), job);
  // The batch has been read on another core, which must give up each line before it is written.
  if (batch.size() + 4 < batch.capacity())
    prefetch(batch.data() + batch.size() + 3, 2 * cache_line);
  if (batch.size() > nodes_.gauge().most_on_links())
    nodes_.gauge().overflow_links(leaving.target, batch.size(), now_);
}

void event_loop::mark_intervals(tick time) {
  for (const node_id id : nodes_.members()) next_mark_ = nodes_.mark_intervals(id, time);
}

void event_loop::accept(std::span<const job_message> messages) {
  prefetch_messages(messages);
  for (const job_message& each : messages)
    add(each.arrival.time, each.arrival.node, each.arrival.link(), each.job);
}

}  // namespace tryst::sim::detail
