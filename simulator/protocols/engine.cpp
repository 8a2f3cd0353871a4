#include "protocols/engine.hpp"

namespace tryst::sim::detail {

engine::engine(simulation& run, std::uint32_t processor)
    : outgoing(run.places.processors),
      run_(run),
      processor_(processor),
      owners_(run.places.processors > 1 ? run.places.owners.data() : nullptr),
      ranks_(run.net.ranks.data()),
      until_(run.until),
      now_(run.from),
      next_mark_(run.net.interval > 0 ? 0 : never),
      pending_(run) {}

void engine::start() {
  run_.send_kept(processor_, *this);
  for (node_id id = 0; id < run_.net.size(); ++id) {
    if (run_.places.processor_of(id) == processor_)
      pending_.schedule_wake(run_.begin(id, *this), id, until_);
  }
}

std::size_t engine::run_before(stamp limit, std::size_t most) {
  const bool traced = run_.is_traced() || run_.recording() != nullptr;
  std::size_t done = 0;
  for (; done < most && !pending_.empty(); ++done) {
    const event next = pending_.top();
    if (next.time >= limit.time && !(next.when() < limit)) break;
    pending_.pop();
    now_ = next.time;
    if (now_ >= next_mark_) [[unlikely]] {
      mark_intervals();
    }
    node& target = run_[next.node];
    if (next.job == none) {
      if (target.scheduled_wake == next.time) target.scheduled_wake = never;
      target.wake(next.time, *this);
    } else {
      const job_data job = pending_.take_job(next);
      if (traced) [[unlikely]] {
        run_.note_hop(next, job);
        run_.trace(next, message_type::job, &job);
      }
      target.arrive(next.time, job, next.link(), *this);
      ++unreported_;
    }
    pending_.schedule_wake(target, next.node, until_);
  }
  run_.note_progress(processor_, now_, done);
  if (unreported_ >= 1U << 14U) run_.report_progress(now_, std::exchange(unreported_, 0));
  return done;
}

void engine::post(const departure& leaving, const job_data& job) {
  if (leaving.arrives() >= until_) [[unlikely]] {
    return run_.keep(processor_, leaving, job);
  }
  const event arrival = arrival_of(leaving, ranks_[leaving.target], leaving.order);
  if (owners_ != nullptr && owners_[leaving.target] != processor_) [[unlikely]] {
    std::vector<parcel>& batch = outgoing[owners_[leaving.target]];
    batch.push_back({arrival, job});
    if (batch.size() > run_.most_on_links())
      run_.overflow_links(leaving.target, batch.size(), now_);
  } else {
    pending_.add(arrival, job);
  }
}

void engine::mark_intervals() {
  for (node_id id = 0; id < run_.net.size(); ++id) {
    if (run_.places.processor_of(id) == processor_) next_mark_ = run_.mark_intervals(id, now_);
  }
}

void engine::accept(std::span<const parcel> parcels) {
  prefetch_parcels(parcels);
  for (const parcel& each : parcels) pending_.add(each.arrival, each.job);
}

}  // namespace tryst::sim::detail
