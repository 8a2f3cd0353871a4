#include "protocols/recurrence/link_queues.hpp"

#include "protocols/recurrence/merge.hpp"

namespace tryst::sim::detail {
namespace {

void persist_jobs(archive& saved, const job_columns& jobs) {
  std::vector<std::uint64_t> words;
  for (std::size_t index = 0; index < job_columns::columns; ++index) {
    if (!saved.is_reading()) words.assign(jobs.column(index), jobs.column(index) + jobs.size);
    saved(words);
    if (saved.is_reading()) std::copy_n(words.data(), jobs.size, jobs.column(index));
  }
}

}  // namespace

link_queues::arrivals::arrivals(link_queues& all, std::span<const input> inputs, tick horizon,
                                worker_group& workers)
    : pool_(workers.pool) {
  std::vector<job_columns> runs;
  for (const input each : inputs) {
    for_both(all, each, [&](job_queue& queue) {
      const job_columns due = queue.jobs().part(0, queue.jobs().count_before(horizon));
      if (due.size == 0) return;
      runs.push_back(due);
      taken_.emplace_back(&queue, due.size);
      for (std::size_t at = 0; all.run_.watch.is_traced() && at < due.size; ++at) {
        const job_data job = due[at];
        all.run_.watch.trace(make_event(due.time()[at], each.link, 0, each.target, none),
                             message_type::job, &job);
      }
    });
  }
  if (runs.size() > 1) merged_ = merged(runs, workers);
  jobs = runs.size() == 1 ? runs[0] : merged_.jobs();
}

void link_queues::arrivals::remove() {
  for (const auto& [queue, count] : taken_) queue->drop_first(pool_, count);
}

link_queues::link_queues(const stretch& run, buffer_pool& pool, std::uint64_t most_jobs)
    : run_(run),
      pool_(pool),
      most_jobs_(most_jobs),
      firsts_(run.net.model.links.size()),
      inputs_(run.net.size()) {
  const network& net = run.net;
  std::uint32_t count = 0;
  for (node_id id = 0; id < net.size(); ++id) {
    for (const output& via : net.outputs(id)) {
      firsts_[via.link] = count;
      for (; count < firsts_[via.link] + via.targets; ++count) {
        if (net.facts(id).reorders) unordered_.push_back(count);
      }
    }
  }
  queues_.resize(count);
  for (link_id id = 0; id < net.model.links.size(); ++id) {
    const link_entry& link = net.model.links[id];
    if (link.releases || net.shares[id] == 0) continue;
    for (node_id to = link.to; to < link.to + link.targets; ++to) inputs_[to].push_back({id, to});
  }
}

void link_queues::post(const departure& leaving, const job_data& job) {
  job_queue& queue = (*this)[{leaving.via->link, leaving.target}];
  if (leaving.arrives() < run_.net.until) queue.push(pool_, leaving.arrives(), job);
  if (queue.size() > most_jobs_)
    run_.gauge.overflow_links(leaving.target, queue.size(), leaving.time);
}

void link_queues::check_load(tick now) {
  std::uint64_t total = 0;
  for (const job_queue& each : queues_) total += each.size();
  for (const job_queue& each : earlier_) total += each.size();
  if (total <= most_jobs_) return;
  std::pair<std::size_t, node_id> fullest{};
  for (const std::vector<input>& of_node : inputs_) {
    for (const input each : of_node)
      fullest = std::max(fullest, {count_on({&each, 1}), each.target});
  }
  run_.gauge.overflow_links(fullest.second, total, now);
}

std::span<job_queue> link_queues::outputs_of(node_id id) noexcept {
  const std::span<const output> outputs = run_.net.outputs(id);
  if (outputs.empty()) return {};
  return std::span(queues_)
      .first(firsts_[outputs.back().link] + outputs.back().targets)
      .subspan(firsts_[outputs.front().link]);
}

void link_queues::sort(std::span<const input> inputs, worker_group& workers) {
  for (const input each : inputs) {
    job_queue& queue = (*this)[each];
    if (queue.size() > 1 && run_.net.facts(run_.net.model.links[each.link].from).reorders)
      queue = sorted(queue.jobs(), workers);
    queue.keep_first(queue.jobs().count_before(run_.net.until));
  }
}

std::size_t link_queues::count_on(std::span<const input> inputs) const noexcept {
  std::size_t count = 0;
  for (const input each : inputs)
    for_both(*this, each, [&](const job_queue& queue) { count += queue.size(); });
  return count;
}

std::size_t link_queues::count_unordered() const noexcept {
  std::size_t count = 0;
  for (const std::uint32_t each : unordered_) count += queues_[each].size();
  return count;
}

void link_queues::keep_all(worker_group& workers) {
  for (link_id link = 0; link < firsts_.size(); ++link) {
    const output& via = run_.net.output_of(link);
    for (node_id to = via.target; to < via.target + via.targets; ++to) {
      const input way{link, to};
      sort({&way, 1}, workers);
      const job_columns jobs = (*this)[way].jobs();
      for (std::size_t at = 0; at < jobs.size; ++at)
        run_.nodes_of(0).keep({jobs.time()[at] - via.delay, &via, to}, jobs[at]);
    }
  }
}

void link_queues::read_earlier(std::span<const input> inputs, archive& saved) {
  for (const input each : inputs) {
    std::uint64_t count = 0;
    saved(count);
    if (count > 0) persist_jobs(saved, earlier_[index_of(each)].append(pool_, count));
  }
}

std::size_t link_queues::write_later(std::span<const input> inputs, tick horizon, archive& saved,
                                     worker_group& workers) {
  std::size_t due = 0;
  std::vector<job_columns> runs;
  for (const input each : inputs) {
    std::uint64_t count = 0;
    runs.clear();
    for_both(*this, each, [&](const job_queue& queue) {
      const std::size_t before = queue.jobs().count_before(horizon);
      due += before;
      count += queue.size() - before;
      if (before < queue.size()) runs.push_back(queue.jobs().part(before, queue.size()));
    });
    saved(count);
    if (runs.size() == 1) persist_jobs(saved, runs[0]);
    if (runs.size() > 1) persist_jobs(saved, merged(runs, workers).jobs());
  }
  return due;
}

void link_queues::clear() {
  for (job_queue& each : queues_) each = {};
  for (job_queue& each : earlier_) each = {};
}

}  // namespace tryst::sim::detail
