#include "protocols/engine.hpp"

#include <fmt/core.h>

namespace tryst::sim::detail {

engine::engine(simulation& run, std::uint32_t processor)
    : outgoing(run.places.processors),
      run_(run),
      processor_(processor),
      owners_(run.places.processors > 1 ? run.places.owners.data() : nullptr),
      ranks_(run.net.ranks.data()),
      until_(run.until) {}

void engine::start() {
  run_.send_kept(processor_, *this);
  for (node_id id = 0; id < run_.net.size(); ++id) {
    if (run_.places.processor_of(id) != processor_) continue;
    node& begun = run_.begin(id, *this);
    begun.scheduled_wake = never;
    schedule_wake(begun, id);
  }
}

std::size_t engine::run_before(stamp limit, std::size_t most) {
  const bool traced = run_.is_traced() || run_.recording() != nullptr;
  std::size_t done = 0;
  for (; done < most && !queue_.empty(); ++done) {
    const event next = queue_.top();
    if (next.time >= limit.time && !(next.when() < limit)) break;
    queue_.pop();
    prefetch();
    now_ = next.time;
    node& target = run_[next.node];
    if (next.job == none) {
      if (target.scheduled_wake == next.time) target.scheduled_wake = never;
      target.wake(next.time, *this);
    } else {
      // Copied out, so that the next hop can have the same slot while it is still in the cache.
      const job_data job = jobs_[next.job].data;
      free_slots_.push_back(next.job);
      if (traced) [[unlikely]] {
        trace(next, job);
      }
      target.arrive(next.time, job, *this);
      ++unreported_;
    }
    schedule_wake(target, next.node);
  }
  if (recorder* log = run_.recording(); log != nullptr && log->has_wires() && done > 0) {
    log->note({act::run, processor_, none, {.time = now_}, done});
  }
  if (unreported_ >= 1U << 14U) run_.report_progress(now_, std::exchange(unreported_, 0));
  return done;
}

inline void engine::prefetch() const noexcept {
  if (const event* soon = queue_.coming(4)) {
    run_[soon->node].prefetch_self();
    if (soon->job != none) __builtin_prefetch(&jobs_[soon->job]);
    run_[queue_.coming(1)->node].prefetch_parts();
  }
}

/// A wake-up that has been overtaken stays in the queue, and finds nothing due.
inline void engine::schedule_wake(node& sleeper, node_id id) {
  if (sleeper.next_wake() >= sleeper.scheduled_wake) return;
  sleeper.scheduled_wake = sleeper.next_wake();
  if (sleeper.next_wake() < until_) queue_.push({sleeper.next_wake(), id, 0, id, none});
}

void engine::post(const departure& leaving, const job_data& job) {
  if (leaving.arrives() >= until_) [[unlikely]] {
    return run_.keep(processor_, leaving, job);
  }
  const event arrival{leaving.arrives(),
                      std::uint64_t{ranks_[leaving.target]} << 32U | leaving.via->link,
                      leaving.order, leaving.target, none};
  if (owners_ != nullptr && owners_[leaving.target] != processor_) [[unlikely]] {
    outgoing[owners_[leaving.target]].push_back({arrival, job});
  } else {
    enqueue(arrival, job);
  }
}

inline void engine::enqueue(event arrival, const job_data& job) {
  if (free_slots_.empty()) [[unlikely]] {
    arrival.job = new_slot(arrival);
  } else {
    arrival.job = free_slots_.back();
    free_slots_.pop_back();
  }
  jobs_[arrival.job].data = job;
  queue_.push(arrival);
}

std::uint32_t engine::new_slot(const event& arrival) {
  // Nodes count the jobs that they hold, and so name the right queue. This catches those on links.
  if (jobs_.size() / 2 > run_.net.options.max_jobs || jobs_.size() == none) {
    run_.gauge.overflow(
        fmt::format("on links such as that to '{}'", run_.net.name_of(arrival.node)), jobs_.size(),
        run_.net.time.to_units(now_));
  }
  jobs_.emplace_back();
  return static_cast<std::uint32_t>(jobs_.size() - 1);
}

void engine::accept(std::span<const parcel> parcels) {
  // They are in another core's cache, and fetching them one after another would be slow.
  const auto bytes = std::as_bytes(parcels);
  for (std::size_t at = 0; at < std::min<std::size_t>(bytes.size(), 8192); at += 64) {
    __builtin_prefetch(&bytes[at]);
  }
  for (const parcel& each : parcels) enqueue(each.arrival, each.job);
}

void engine::trace(const event& arrival, const job_data& job) {
  const network& net = run_.net;
  const node_id from = net.model.links[arrival.link()].from;
  if (recorder* log = run_.recording(); log != nullptr && !log->has_wires()) {
    log->note({act::hop, from, none, {message_type::job, arrival.time, 0, job.id}, arrival.node});
  }
  if (run_.is_traced())
    run_.trace(net.name_of(from), net.name_of(arrival.node), arrival.time, message_type::job, &job);
}

}  // namespace tryst::sim::detail
