// Time-parallel simulation (McGough, 2000). There is no event queue. In each round the sources make
// a batch of jobs, and each node in turn works out all its departures from all its arrivals, with
// every processor on one chunk of them.
//
// A round ends at a horizon before which every source's jobs are known. Jobs flow one way, so when
// a node's turn comes it has all that will reach it before then. What comes later waits on its
// link.
#include <atomic>
#include <numeric>

#include "lp/threaded_workers.hpp"
#include "model/keywords.hpp"
#include "nodes/arrays/array_processing.hpp"
#include "platform/platform.hpp"
#include "protocols/recurrence/source_times.hpp"
#include "protocols/recurrence/window_loop.hpp"
#include "protocols/registry.hpp"

namespace tryst::sim::detail {
namespace {

/// Enough to make waking a processor cheap, and few enough to stay in its cache.
constexpr std::size_t jobs_per_processor = 32768;

const vector_kernels* find_kernels(std::optional<vectors> asked) {
  for (const vector_kernels* each : usable_kernels()) {
    if (!asked || each->name == word_for(*asked, vectors_words)) return each;
  }
  return nullptr;
}

/// How many of the processors can run at the same moment.
std::size_t cores_at_once(const run_options& options) {
  if (options.host == host::fibre || options.schedule) return 1;
  const std::uint32_t cores = std::min(options.cores.value_or(none), platform::usable_cores());
  return std::min(options.processors, cores);
}

/// Fresh memory is slow, and so are the small batches with which a run begins.
struct warm_start {
  buffer_pool pool;
  /// How many jobs the sources made in the last stretch.
  std::size_t made = 0;
};

warm_start& warm_start_of(const stretch& run) {
  using kept = std::shared_ptr<warm_start>;
  if (std::any_cast<kept>(&run.workspace) == nullptr)
    run.workspace = std::make_shared<warm_start>();
  return *std::any_cast<kept&>(run.workspace);
}

class rounds {
 public:
  explicit rounds(const stretch& run)
      : run_(run),
        nodes_(run.nodes_of(0)),
        options_(run.options),
        order_(run.net),
        full_batch_(options_.batch.value_or(jobs_per_processor * options_.processors)),
        warm_(warm_start_of(run)),
        ramp_(std::max<std::size_t>(16, std::exchange(warm_.made, 0) / 4)),
        pool_(warm_.pool),
        all_(*find_kernels(options_.vectors), pool_, options_,
             std::clamp<std::size_t>(full_batch_ / options_.processors / 8, 1, 2048)),
        // Beside those that the model holds, a batch is on its way through.
        most_jobs_(run.gauge.most_on_links() + 2 * full_batch_),
        queues_(run, pool_, most_jobs_),
        side_stats_(std::size_t{run.net.size()} * (all_.size() - 1)),
        draw_buffers_(run.net.size()),
        reached_(run.from) {}

  ending run() {
    ending end;
    all_.run([&] {
      start();
      do {
        run_round();
        ++end.sync.batches;
      } while (reached_ < run_.until && !run_.watch.stop_requested());
      queues_.keep_all(all_);
    });
    for (std::size_t index = 0; index < side_stats_.size(); ++index) {
      if (side_stats_[index])
        node_arrays(nodes_[static_cast<node_id>(index / (all_.size() - 1))])
            .add_statistics(*side_stats_[index]);
    }
    end.status = reached_ < run_.until ? status::interrupted : status::finished;
    end.horizon = reached_;
    end.sync.reruns = all_.reruns;
    for (const auto& [gate, window] : windows_) end.sync.window_scans += window.scans();
    end.sync.processes = all_.costs();
    return end;
  }

 private:
  void start() {
    nodes_.send_kept(queues_);
    for (node_id id = 0; id < run_.net.size(); ++id) {
      node& begun = nodes_.begin(id, queues_);
      begun.draw_with(draw_buffers_[id]);
      const array_processing* const arrays = begun.can().arrays;
      if (const timetable* rest = arrays != nullptr ? arrays->coming_jobs() : nullptr) {
        source_times_.try_emplace(id, begun.next_wake(), *rest, pool_);
        sources_.push_back(id);
      }
    }
    for (auto& [id, each] : source_times_) each.share /= static_cast<double>(source_times_.size());
    if (order_.windows.empty()) return;
    const scan_rule rule{cores_at_once(options_), run_.always_scans()};
    for (const auto& [gate, path] : order_.windows)
      windows_.try_emplace(gate, nodes_, queues_, path, rule, all_);
  }

  void run_round() {
    const std::size_t batch = next_batch();
    const auto wanted = [&](node_id id) {
      return source_times_.at(id).wanted(batch, reached_, run_.until);
    };
    for_each(sources_, wanted, [&](node_id id, worker_group& workers) {
      source_times_.at(id).extend(wanted(id), run_.until, workers);
    });
    reached_ = run_.until;
    for (const auto& [id, each] : source_times_) {
      reached_ = std::min(reached_, each.horizon());
      if (each.size() > 2 * most_jobs_) {
        run_.gauge.overflow("made at one instant by '" + run_.net.name_of(id) + "'", each.size(),
                            each.horizon());
      }
    }

    made_ = events_ = 0;
    std::uint64_t busiest = 0;
    for (const std::vector<node_id>& level : order_.levels) {
      const std::uint64_t before = events_;
      for_each(
          level, [&](node_id id) { return count_waiting(id); },
          [&](node_id id, worker_group& workers) { take_turn(id, workers); });
      busiest = std::max(busiest, events_ - before);
    }
    for (auto& [gate, window] : windows_) window.discard_releases(reached_, all_);
    for (auto& [id, each] : source_times_) each.weigh(made_);
    if (made_ > 0) copies_ = std::max<std::size_t>(busiest / made_, 1);
    warm_.made += made_;
    queues_.check_load(reached_);
    run_.watch.report_progress(reached_, events_);
  }

  /// A short run should not pay for a whole batch, and a batch should outweigh what each round
  /// must do anyway.
  std::size_t next_batch() {
    if (options_.batch) return *options_.batch;
    ramp_ = std::min(2 * ramp_, full_batch_);
    return std::max({ramp_, 8 * queues_.size(), queues_.count_unordered()}) / copies_;
  }

  std::size_t count_waiting(node_id id) {
    if (const auto found = source_times_.find(id); found != source_times_.end())
      return found->second.before(reached_).size();
    std::size_t count = 0;
    for (const link_queues::input each : queues_.inputs_of(id)) count += queues_[each].size();
    return count;
  }

  /// For nodes that do not depend on each other. All the workers take each large one, and the small
  /// ones are dealt out.
  void for_each(std::span<const node_id> ids, const std::function<std::size_t(node_id)>& jobs_at,
                const std::function<void(node_id, worker_group&)>& work) {
    std::vector<std::size_t> jobs(ids.size());
    std::transform(ids.begin(), ids.end(), jobs.begin(), jobs_at);
    const std::size_t large =
        std::accumulate(jobs.begin(), jobs.end(), std::size_t{0}) / all_.size() / 2;
    // Each small node, after the jobs of the small ones before it.
    std::vector<std::pair<std::size_t, node_id>> small;
    std::size_t small_jobs = 0;
    for (std::size_t index = 0; index < ids.size(); ++index) {
      if (jobs[index] > large) {
        work(ids[index], all_);
      } else {
        small.emplace_back(small_jobs + jobs[index] / 2, ids[index]);
        small_jobs += jobs[index] + 1;
      }
    }
    all_.each(all_.split(small_jobs), [&](chunk own) {
      worker_group alone(all_.vectors, pool_);
      for (const auto& [place, id] : small) {
        if (place >= own.first && place < own.end) work(id, alone);
      }
    });
  }

  void take_turn(node_id id, worker_group& workers) {
    node& own = nodes_[id];
    const std::size_t sides = all_.size() - 1;
    const batch_setting setting{workers, reached_, queues_.outputs_of(id),
                                std::span(side_stats_).subspan(id * sides, sides)};
    if (const auto source = source_times_.find(id); source != source_times_.end()) {
      const std::span<const tick> times = source->second.before(reached_);
      if (times.size() > 1) own.can().arrays->emit_all(times, setting);
      made_ += times.size() - 1;
      source->second.drop_first(times.size() - 1);
    } else if (const auto window = windows_.find(id); window != windows_.end()) {
      events_ += window->second.run_gate(setting);
    } else {
      link_queues::arrivals due(queues_, queues_.inputs_of(id), reached_, workers);
      if (due.jobs.size > 0 && !node_arrays(own).arrive_all(due.jobs, setting))
        one_by_one(own, due.jobs);
      events_ += due.jobs.size;
      due.remove();
    }
    own.wake(reached_ - 1, queues_);
  }

  void one_by_one(node& own, const job_columns& jobs) {
    for (std::size_t at = 0; at < jobs.size; ++at) {
      own.wake(jobs.time()[at], queues_);
      own.arrive(jobs.time()[at], jobs[at], none, own.id(), queues_);
    }
  }

  const stretch& run_;
  node_set nodes_;
  const run_options& options_;
  evaluation_order order_;
  std::size_t full_batch_;
  warm_start& warm_;
  std::size_t ramp_;
  /// How many jobs on one level each job of the last batch became.
  std::size_t copies_ = 1;
  buffer_pool& pool_;
  threaded_workers all_;
  std::uint64_t most_jobs_;
  link_queues queues_;
  std::vector<node_id> sources_;
  std::map<node_id, source_times> source_times_;
  std::map<node_id, window_loop> windows_;
  std::vector<std::unique_ptr<node_statistics>> side_stats_;
  /// By node. Any worker may run any node, so no two may share one.
  std::vector<recent_draws> draw_buffers_;
  /// The horizon of the latest round.
  tick reached_;
  std::atomic<std::size_t> made_ = 0;
  std::atomic<std::uint64_t> events_ = 0;
};

}  // namespace

std::vector<problem> obstacles_to_recurrence(const network& net) {
  if (find_kernels(net.options.vectors) != nullptr) return evaluation_order(net).obstacles;
  return {{"this CPU does not have those instructions", none, none, "vectors"}};
}

ending run_recurrence(const stretch& run) {
  return from_first(run.hosts.ranks, [&] { return rounds(run).run(); });
}

}  // namespace tryst::sim::detail
