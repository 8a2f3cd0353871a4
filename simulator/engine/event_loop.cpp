#include "engine/event_loop.hpp"

namespace tryst::sim::detail {

event_loop::event_loop(const node_set& nodes, event_listener& listener)
    : outgoing(nodes.processes().size()),
      nodes_(nodes),
      listener_(listener),
      owners_(outgoing.size() > 1 ? nodes.processes().owners().data() : nullptr),
      ranks_(nodes.net().ranks.data()),
      until_(nodes.until()),
      now_(nodes.from()),
      next_mark_(nodes.net().interval > 0 ? 0 : never),
      pending_(nodes) {}

void event_loop::start() {
  nodes_.send_kept(*this);
  for (const node_id id : nodes_.members())
    pending_.schedule_wake(nodes_.begin(id, *this), id, until_);
}

std::size_t event_loop::run_before(stamp limit, std::size_t most) {
  const bool traced = listener_.wants_arrivals();
  std::size_t done = 0;
  for (; done < most && !pending_.empty(); ++done) {
    const event next = pending_.top();
    if (next.time >= limit.time && !(next.when() < limit)) break;
    pending_.pop();
    now_ = next.time;
    if (now_ >= next_mark_) [[unlikely]] {
      mark_intervals();
    }
    node& target = nodes_[next.node];
    if (next.job == none) {
      if (target.scheduled_wake == next.time) target.scheduled_wake = never;
      target.wake(next.time, *this);
    } else {
      const job_data job = pending_.take_job(next);
      if (traced) [[unlikely]] {
        listener_.note_arrival(next, job);
      }
      target.arrive(next.time, job, next.link(), *this);
      ++unreported_;
    }
    pending_.schedule_wake(target, next.node, until_);
  }
  listener_.note_events(nodes_.process(), now_, done);
  if (unreported_ >= 1U << 14U) listener_.report_progress(now_, std::exchange(unreported_, 0));
  return done;
}

void event_loop::post(const departure& leaving, const job_data& job) {
  if (leaving.arrives() >= until_) [[unlikely]] {
    return nodes_.keep(leaving, job);
  }
  const event arrival = arrival_of(leaving, ranks_[leaving.target], leaving.order);
  if (owners_ != nullptr && owners_[leaving.target] != nodes_.process()) [[unlikely]] {
    std::vector<job_message>& batch = outgoing[owners_[leaving.target]];
    batch.push_back({arrival, job});
    if (batch.size() > nodes_.gauge().most_on_links())
      nodes_.gauge().overflow_links(leaving.target, batch.size(), now_);
  } else {
    pending_.add(arrival, job);
  }
}

void event_loop::mark_intervals() {
  for (const node_id id : nodes_.members()) next_mark_ = nodes_.mark_intervals(id, now_);
}

void event_loop::accept(std::span<const job_message> messages) {
  prefetch_messages(messages);
  for (const job_message& each : messages) pending_.add(each.arrival, each.job);
}

}  // namespace tryst::sim::detail
