#include "protocols/recurrence/rounds.hpp"

namespace tryst::sim::detail {

rounds::rounds(batch_network& network)
    : all_(network),
      run_(network.run),
      ramp_(std::max<std::size_t>(16, std::exchange(network.warm.made, 0) / 4)),
      reached_(run_.from) {
  for (const node_id id : all_.sources) {
    source_times_.try_emplace(id, all_[id].next_wake(), *all_.coming_jobs(id), all_.warm.pool)
        .first->second.share /= static_cast<double>(all_.sources.size());
  }
}

bool rounds::run_one() {
  extend_sources(next_batch());
  made_ = events_ = 0;
  std::uint64_t busiest = 0;
  for (const std::vector<node_id>& level : all_.order.levels) {
    const std::uint64_t before = events_;
    all_.for_each(
        level.size(), [&](std::size_t index) { return count_waiting(level[index]); },
        [&](std::size_t index, worker_group& workers) { take_turn(level[index], workers); });
    busiest = std::max(busiest, events_ - before);
  }
  for (auto& [gate, window] : all_.windows) {
    all_.queues.sort(std::array{window.release_input()}, all_.workers);
    window.discard_releases(reached_, all_.workers);
  }
  for (auto& [id, each] : source_times_) each.weigh(made_);
  all_.count_batch(made_, busiest);
  all_.queues.check_load(reached_);
  run_.watch.report_progress(reached_, events_);
  ++count_;
  return reached_ < run_.until && !run_.watch.stop_requested();
}

bool rounds::is_at_full_size() const noexcept {
  return run_.options.batch || (count_ > 0 && ramp_ == all_.full_batch);
}

/// A short run should not pay for a whole batch, and a batch should outweigh what each round must
/// do anyway.
std::size_t rounds::next_batch() {
  if (run_.options.batch) return *run_.options.batch;
  ramp_ = std::min(2 * ramp_, all_.full_batch);
  return std::max({ramp_, 8 * all_.queues.size(), all_.queues.count_unordered()}) / all_.copies;
}

void rounds::extend_sources(std::size_t batch) {
  const auto source = [&](std::size_t index) -> source_times& {
    return source_times_.at(all_.sources[index]);
  };
  const auto wanted = [&](std::size_t index) {
    return source(index).wanted(batch, reached_, run_.until);
  };
  all_.for_each(all_.sources.size(), wanted, [&](std::size_t index, worker_group& workers) {
    source(index).extend(wanted(index), run_.until, workers);
  });
  reached_ = run_.until;
  for (const auto& [id, each] : source_times_) {
    reached_ = std::min(reached_, each.horizon());
    all_.check_rush(id, each.size(), each.horizon());
  }
}

std::size_t rounds::count_waiting(node_id id) {
  if (const auto found = source_times_.find(id); found != source_times_.end())
    return found->second.before(reached_).size();
  return all_.queues.count_on(all_.queues.inputs_of(id));
}

void rounds::take_turn(node_id id, worker_group& workers) {
  node& own = all_[id];
  if (const auto source = source_times_.find(id); source != source_times_.end()) {
    array_processing& kind = *own.can().arrays;
    const timetable_step jobs = source->second.step_to(reached_);
    if (jobs.count > 0) {
      if (auto batch = kind.move_past(jobs, all_.setting_for(id, reached_, workers)))
        kind.emit_all(source->second.before(reached_), *batch);
    }
    made_ += jobs.count;
    source->second.drop_first(jobs.count);
    return own.wake(reached_ - 1, all_.queues);
  }
  batch_network::turn steps;
  all_.queues.sort(all_.queues.inputs_of(id), workers);
  all_.guess(steps, id, own.arrivals(), reached_, workers);
  events_ += all_.settle(steps, id, reached_, workers);
  all_.finish(steps, id);
}

}  // namespace tryst::sim::detail
