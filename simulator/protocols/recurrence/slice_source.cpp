#include "protocols/recurrence/slice_source.hpp"

namespace tryst::sim::detail {

slice_source::slice_source(batch_network& network, node_id id) : all_(network), node_(network[id]) {
  if (const timetable& times = *all_.coming_jobs(id); summed_timetable::suits(times))
    summed_.emplace(times);
}

void slice_source::foresee(worker_group& workers) {
  if (summed_) summed_->foresee(workers);
}

void slice_source::look_ahead(std::size_t batch, tick from, worker_group& workers) {
  const tick until = all_.run.until;
  listed_.reset();
  if (summed_ && node_.next_wake() < until &&
      sum_up(source_times::part_of(batch, share), from, workers))
    return;
  listed_.emplace(node_.next_wake(), *all_.coming_jobs(node_.id()), workers.pool).share = share;
  do {
    listed_->extend(listed_->wanted(batch, from, until), until, workers);
    horizon_ = listed_->horizon();
    all_.check_rush(node_.id(), listed_->size(), horizon_);
  } while (horizon_ <= from);
}

bool slice_source::sum_up(std::size_t count, tick from, worker_group& workers) {
  // Very many jobs may share a tick.
  for (;; count *= 2) {
    const std::optional<tick> time = summed_->look_ahead(count, workers);
    if (!time) return false;
    horizon_ = *time;
    all_.check_rush(node_.id(), count, horizon_);
    if (horizon_ > from) return true;
  }
}

void slice_source::settle(tick end, worker_group& workers) {
  const timetable_step jobs = listed_ ? listed_->step_to(end) : summed_->take(end);
  made_ = jobs.count;
  if (made_ == 0) return;
  if (auto batch = node_.can().arrays->move_past(jobs, all_.setting_for(node_.id(), end, workers)))
    batch_.emplace(std::move(*batch));
  node_.wake(end - 1, all_.queues);
}

void slice_source::emit() {
  if (!batch_) return;
  array_processing& kind = *node_.can().arrays;
  if (listed_) {
    kind.emit_all(listed_->before(batch_->horizon), *batch_);
  } else {
    const buffer<tick> times(batch_->workers.pool, made_);
    summed_->fill({times.data(), made_}, batch_->workers);
    kind.emit_all({times.data(), made_}, *batch_);
  }
  batch_.reset();
}

}  // namespace tryst::sim::detail
