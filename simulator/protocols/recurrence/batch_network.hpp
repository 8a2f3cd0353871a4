// One rank's nodes, links and workers during a stretch, and a node's turn at a batch of jobs.
#pragma once

#include <any>
#include <map>

#include "lp/threaded_workers.hpp"
#include "protocols/recurrence/window_loop.hpp"

namespace tryst::sim::detail {

/// Null if this CPU does not have those instructions.
const vector_kernels* find_kernels(std::optional<vectors> asked);

/// Fresh memory is slow, and so are the small batches with which a run begins.
struct warm_start {
  buffer_pool pool;
  /// How many jobs the sources made in the last stretch.
  std::size_t made = 0;
};

class batch_network {
 public:
  /// What a node that is not a source keeps between the steps of its turn. These are the steps of
  /// `array_processing`. A gate, and a node that takes its jobs one by one, do all in the second.
  struct turn {
    std::optional<link_queues::arrivals> due{};
    std::optional<job_batch> batch{};
  };

  explicit batch_network(const stretch& given);
  batch_network(const batch_network&) = delete;
  batch_network& operator=(const batch_network&) = delete;
  ~batch_network();

  /// Call from the lead worker. The first rank takes up the nodes and jobs of the run. Any other
  /// makes blank nodes of its own.
  void start();
  node& operator[](node_id id) const noexcept { return *nodes_[id]; }
  /// Null unless the node is a source.
  const timetable* coming_jobs(node_id id) const noexcept;

  /// For nodes that do not depend on each other. All the workers take each large one, and the small
  /// ones are dealt out. Both functions are given a node's place in the list.
  void for_each(std::size_t nodes, const std::function<std::size_t(std::size_t)>& jobs_at,
                const std::function<void(std::size_t, worker_group&)>& work);
  batch_setting setting_for(node_id id, tick horizon, worker_group& group);

  /// The node's inputs must be sorted. `number` is that of its first arrival.
  void guess(turn& own, node_id id, std::uint64_t number, tick horizon, worker_group& group);
  /// Returns the number of its arrivals.
  std::size_t settle(turn& own, node_id id, tick horizon, worker_group& group);
  void finish(turn& own, node_id id);

  /// Throws `run_error` if the source has too many jobs to make at that time.
  void check_rush(node_id source, std::size_t jobs, tick time) const;
  /// Call after each batch, with the jobs that the sources made and the most on one level.
  void count_batch(std::size_t made, std::uint64_t busiest);
  /// Adds what the workers have entered on the side to the nodes' own statistics.
  void gather_statistics();
  /// `batches` is left to the caller.
  sync_cost costs() const;

  const stretch& run;
  const evaluation_order order;
  const std::size_t full_batch;
  warm_start& warm;
  threaded_workers workers;
  worker_group alone;
  /// Beside those that the model holds, a batch is on its way through.
  const std::uint64_t most_jobs;
  link_queues queues;
  std::vector<node_id> sources;
  /// By gate.
  std::map<node_id, window_loop> windows;
  /// How many jobs on one level each job of the last batch became.
  std::size_t copies = 1;

 private:
  void one_by_one(node& own, const job_columns& jobs);

  std::vector<node*> nodes_;
  /// Empty on the first rank.
  std::vector<std::unique_ptr<node>> spares_;
  std::vector<std::unique_ptr<node_statistics>> side_stats_;
  /// By node. Any worker may run any node, so no two may share one.
  std::vector<recent_draws> draw_buffers_;
};

}  // namespace tryst::sim::detail
