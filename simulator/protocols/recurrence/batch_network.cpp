#include "protocols/recurrence/batch_network.hpp"

#include <numeric>

#include "model/keywords.hpp"
#include "platform/platform.hpp"

namespace tryst::sim::detail {
namespace {

/// Enough to make waking a processor cheap, and few enough to stay in its cache.
constexpr std::size_t jobs_per_processor = 32768;

/// How many of the processors can run at the same moment.
std::size_t cores_at_once(const run_options& options) {
  if (options.host == host::fibre || options.schedule) return 1;
  const std::uint32_t cores = std::min(options.cores.value_or(none), platform::usable_cores());
  return std::min(options.processors, cores);
}

warm_start& warm_start_of(const stretch& run) {
  using kept = std::shared_ptr<warm_start>;
  if (std::any_cast<kept>(&run.workspace) == nullptr)
    run.workspace = std::make_shared<warm_start>();
  return *std::any_cast<kept&>(run.workspace);
}

}  // namespace

const vector_kernels* find_kernels(std::optional<vectors> asked) {
  for (const vector_kernels* each : usable_kernels()) {
    if (!asked || each->name == word_for(*asked, vectors_words)) return each;
  }
  return nullptr;
}

batch_network::batch_network(const stretch& given)
    : run(given),
      order(run.net),
      full_batch(run.options.batch.value_or(jobs_per_processor * run.options.processors)),
      warm(warm_start_of(run)),
      workers(*find_kernels(run.options.vectors), warm.pool, run.options,
              std::clamp<std::size_t>(full_batch / run.options.processors / 8, 1, 2048)),
      alone(workers.vectors, warm.pool),
      most_jobs(run.gauge.most_on_links() + 2 * full_batch),
      queues(run, warm.pool, most_jobs),
      nodes_(run.net.size()),
      side_stats_(std::size_t{run.net.size()} * (workers.size() - 1)),
      draw_buffers_(run.net.size()) {}

batch_network::~batch_network() {
  for (const std::unique_ptr<node>& each : spares_) node_arrays(*each).leave_gauge();
}

void batch_network::start() {
  const node_set all = run.nodes_of(0);
  const bool is_first = run.hosts.ranks.rank == 0;
  if (is_first) all.send_kept(queues);
  for (node_id id = 0; id < run.net.size(); ++id) {
    nodes_[id] = is_first ? &all.begin(id, queues) : spares_.emplace_back(all.make_spare(id)).get();
    nodes_[id]->draw_with(draw_buffers_[id]);
    if (coming_jobs(id) != nullptr) sources.push_back(id);
  }
  if (order.windows.empty()) return;
  const scan_rule rule{cores_at_once(run.options), run.always_scans()};
  for (const auto& [gate, path] : order.windows)
    windows.try_emplace(gate, nodes_, queues, path, rule, workers);
}

const timetable* batch_network::coming_jobs(node_id id) const noexcept {
  const array_processing* const arrays = nodes_[id]->can().arrays;
  return arrays != nullptr ? arrays->coming_jobs() : nullptr;
}

void batch_network::for_each(std::size_t nodes,
                             const std::function<std::size_t(std::size_t)>& jobs_at,
                             const std::function<void(std::size_t, worker_group&)>& work) {
  std::vector<std::size_t> jobs(nodes);
  for (std::size_t index = 0; index < nodes; ++index) jobs[index] = jobs_at(index);
  const std::size_t large =
      std::accumulate(jobs.begin(), jobs.end(), std::size_t{0}) / workers.size() / 2;
  // Each small node, after the jobs of the small ones before it.
  std::vector<std::pair<std::size_t, std::size_t>> small;
  std::size_t small_jobs = 0;
  for (std::size_t index = 0; index < nodes; ++index) {
    if (jobs[index] > large) {
      work(index, workers);
    } else {
      small.emplace_back(small_jobs + jobs[index] / 2, index);
      small_jobs += jobs[index] + 1;
    }
  }
  workers.each(workers.split(small_jobs), [&](chunk own) {
    for (const auto& [place, index] : small) {
      if (place >= own.first && place < own.end) work(index, alone);
    }
  });
}

batch_setting batch_network::setting_for(node_id id, tick horizon, worker_group& group) {
  const std::size_t sides = workers.size() - 1;
  return {group, horizon, queues.outputs_of(id), std::span(side_stats_).subspan(id * sides, sides)};
}

void batch_network::guess(turn& own, node_id id, std::uint64_t number, tick horizon,
                          worker_group& group) {
  if (windows.contains(id)) return;
  const job_columns& jobs = own.due.emplace(queues, queues.inputs_of(id), horizon, group).jobs;
  if (jobs.size == 0) return;
  if (auto batch = node_arrays(*nodes_[id]).guess(jobs, setting_for(id, horizon, group), number))
    own.batch.emplace(std::move(*batch));
}

std::size_t batch_network::settle(turn& own, node_id id, tick horizon, worker_group& group) {
  node& taking = *nodes_[id];
  const std::uint64_t before = taking.arrivals();
  if (!own.due) {
    windows.at(id).run_gate(setting_for(id, horizon, group));
  } else if (!own.batch || !node_arrays(taking).settle(*own.batch)) {
    own.batch.reset();
    one_by_one(taking, own.due->jobs);
  }
  taking.wake(horizon - 1, queues);
  return taking.arrivals() - before;
}

void batch_network::finish(turn& own, node_id id) {
  if (own.batch) node_arrays(*nodes_[id]).finish(*own.batch);
  if (own.due) own.due->remove();
  own.batch.reset();
  own.due.reset();
}

void batch_network::one_by_one(node& own, const job_columns& jobs) {
  for (std::size_t at = 0; at < jobs.size; ++at) {
    own.wake(jobs.time()[at], queues);
    own.arrive(jobs.time()[at], jobs[at], none, own.id(), queues);
  }
}

void batch_network::check_rush(node_id source, std::size_t jobs, tick time) const {
  if (jobs > 2 * most_jobs)
    run.gauge.overflow("made at one instant by '" + run.net.name_of(source) + "'", jobs, time);
}

void batch_network::count_batch(std::size_t made, std::uint64_t busiest) {
  if (made > 0) copies = std::max<std::size_t>(busiest / made, 1);
  warm.made += made;
}

void batch_network::gather_statistics() {
  for (std::size_t index = 0; index < side_stats_.size(); ++index) {
    if (const std::unique_ptr<node_statistics> side = std::move(side_stats_[index]))
      node_arrays(*nodes_[index / (workers.size() - 1)]).add_statistics(*side);
  }
}

sync_cost batch_network::costs() const {
  sync_cost spent;
  spent.reruns = workers.reruns + alone.reruns;
  for (const auto& [gate, window] : windows) spent.window_scans += window.scans();
  spent.processes = workers.costs(run.hosts.ranks.rank * workers.size());
  return spent;
}

}  // namespace tryst::sim::detail
