#include "protocols/recurrence/slices.hpp"

namespace tryst::sim::detail {

slices::slices(batch_network& network, rank_ring& ring)
    : all_(network), run_(network.run), ring_(ring) {
  all_.queues.expect_earlier();
  for (const node_id id : all_.sources) sources_.emplace_back(all_, id);
  std::size_t widest = 0;
  for (level nodes : all_.order.levels) {
    std::erase_if(nodes, [&](node_id id) { return all_.coming_jobs(id) != nullptr; });
    widest = std::max(widest, nodes.size());
    if (!nodes.empty()) levels_.push_back(std::move(nodes));
  }
  members_ = std::vector<member>(widest);
  for (const auto& [gate, window] : all_.windows) releases_.push_back(window.release_input());
}

void slices::begin_after(const rounds& before) {
  heading_ = {0, before.reached(), all_.copies};
  for (std::size_t index = 0; index < sources_.size(); ++index)
    sources_[index].share = before.share_of(all_.sources[index]);
  is_first_ = true;
  run_slice();
  is_first_ = false;
}

void slices::follow() {
  while (!is_last_ && run_slice()) {
  }
}

bool slices::run_slice() {
  for_each_source([](slice_source& each, worker_group& workers) { each.foresee(workers); });
  if (!receive([&](archive& saved) { persist_sources(saved); })) return false;
  ++heading_.number;
  if (!std::exchange(has_run_, true)) all_.copies = heading_.copies;
  run_sources();

  events_ = 0;
  std::uint64_t busiest = 0;
  for (const level& nodes : levels_) {
    const std::uint64_t before = events_;
    if (!run_level(nodes)) return false;
    busiest = std::max(busiest, events_ - before);
  }
  if (!pass_releases()) return false;
  all_.count_batch(made_, busiest);
  all_.queues.check_load(heading_.end);
  all_.queues.clear();
  run_.watch.report_progress(heading_.end, events_);
  return true;
}

/// A batch should outweigh what each slice must do anyway, which includes its messages and
/// passing on long queues.
std::size_t slices::next_batch() {
  constexpr std::size_t bytes_a_job = 16;
  const std::size_t carried =
      std::min(std::exchange(bytes_sent_, 0) / bytes_a_job, run_.gauge.most_on_links() / 4);
  if (run_.options.batch) return *run_.options.batch;
  return std::max({2 * all_.full_batch, 8 * all_.queues.size(), carried}) / all_.copies;
}

void slices::run_sources() {
  const std::size_t batch = next_batch();
  for_each_source([&, from = heading_.end](slice_source& each, worker_group& workers) {
    each.look_ahead(batch, from, workers);
  });
  heading_.end = run_.until;
  for (const slice_source& each : sources_) heading_.end = std::min(heading_.end, each.horizon());
  heading_.copies = all_.copies;
  is_last_ = heading_.end == run_.until || run_.watch.stop_requested();
  for_each_source(
      [&](slice_source& each, worker_group& workers) { each.settle(heading_.end, workers); });

  made_ = 0;
  for (const slice_source& each : sources_) made_ += each.made();
  send([&](archive& saved) { persist_sources(saved); });
  for_each_source([](slice_source& each, worker_group& /*workers*/) { each.emit(); });
}

void slices::for_each_source(const std::function<void(slice_source&, worker_group&)>& work) {
  all_.for_each(
      sources_.size(),
      [&](std::size_t index) {
        return source_times::part_of(all_.full_batch, sources_[index].share);
      },
      [&](std::size_t index, worker_group& workers) { work(sources_[index], workers); });
}

bool slices::run_level(const level& nodes) {
  const tick end = heading_.end;
  link_queues& queues = all_.queues;
  // Each node has the same workers in every step, as long as its `jobs` stay the same.
  const auto for_each = [&](auto work) {
    all_.for_each(
        nodes.size(), [&](std::size_t index) { return members_[index].jobs; },
        [&](std::size_t index, worker_group& workers) {
          work(members_[index], nodes[index], workers);
        });
  };
  const auto count_jobs = [&] {
    for (std::size_t index = 0; index < nodes.size(); ++index)
      members_[index].jobs = queues.count_on(queues.inputs_of(nodes[index]));
  };

  count_jobs();
  for_each([&](member& own, node_id id, worker_group& workers) {
    own.number = all_[id].arrivals();
    queues.sort(queues.inputs_of(id), workers);
  });
  if (!receive([&](archive& saved) { read_inputs(nodes, saved); })) return false;
  send([&](archive& saved) {
    for (std::size_t index = 0; index < nodes.size(); ++index) {
      std::uint64_t next =
          members_[index].number +
          queues.write_later(queues.inputs_of(nodes[index]), end, saved, all_.workers);
      saved(next);
    }
  });

  count_jobs();
  for_each([&](member& own, node_id id, worker_group& workers) {
    all_.guess(own.turn, id, own.number, end, workers);
  });
  if (!receive([&](archive& saved) { persist_nodes(nodes, saved); })) return false;
  for_each([&](member& own, node_id id, worker_group& workers) {
    events_ += all_.settle(own.turn, id, end, workers);
  });
  send([&](archive& saved) { persist_nodes(nodes, saved); });
  for_each([&](member& own, node_id id, worker_group& /*workers*/) { all_.finish(own.turn, id); });
  return true;
}

/// The gates have had their releases as forecasts. The jobs themselves matter only to the stretch
/// that follows.
bool slices::pass_releases() {
  if (releases_.empty()) return true;
  link_queues& queues = all_.queues;
  queues.sort(releases_, all_.workers);
  if (!receive([&](archive& saved) { queues.read_earlier(releases_, saved); })) return false;
  send([&](archive& saved) { queues.write_later(releases_, heading_.end, saved, all_.workers); });
  for (auto& [gate, window] : all_.windows) window.discard_releases(heading_.end, all_.workers);
  return true;
}

bool slices::receive(const std::function<void(archive&)>& read) {
  if (is_first_) return true;
  if (!ring_.has_more()) return false;
  const std::string bytes = ring_.take();
  archive saved(bytes);
  read(saved);
  return true;
}

void slices::send(const std::function<void(archive&)>& write) {
  archive saved;
  write(saved);
  bytes_sent_ += saved.bytes().size();
  is_last_ ? kept_.push_back(std::move(saved.bytes())) : ring_.pass(saved.bytes());
}

void slices::persist_sources(archive& saved) {
  saved(heading_);
  for (std::size_t index = 0; index < sources_.size(); ++index) {
    // This rank's share stays, as it decides which workers have the source until that has emitted.
    slice_source& each = sources_[index];
    double share = source_times::next_share(each.share, each.made(), made_);
    saved(share);
    if (saved.is_reading()) each.share = share;
    node_arrays(all_[all_.sources[index]]).persist_state(saved);
  }
}

void slices::read_inputs(const level& nodes, archive& saved) {
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    all_.queues.read_earlier(all_.queues.inputs_of(nodes[index]), saved);
    saved(members_[index].number);
  }
}

void slices::persist_nodes(const level& nodes, archive& saved) {
  for (const node_id id : nodes) {
    node_arrays(all_[id]).persist_state(saved);
    if (const auto window = all_.windows.find(id); window != all_.windows.end())
      saved(window->second);
  }
}

void slices::take_back(const std::vector<std::string>& messages) {
  std::size_t taken = 0;
  archive saved;
  const auto next = [&]() -> archive& { return saved = archive(messages.at(taken++)); };
  persist_sources(next());
  for (const level& nodes : levels_) {
    read_inputs(nodes, next());
    persist_nodes(nodes, next());
  }
  if (!releases_.empty()) all_.queues.read_earlier(releases_, next());
  all_.queues.adopt_earlier();
}

}  // namespace tryst::sim::detail
