// The jobs that are on the links. A link to a group has a queue for each member.
//
// A queue's sender and its receiver are on different levels, so they never use it at once.
#pragma once

#include "base/job_queue.hpp"
#include "lp/stretch.hpp"
#include "nodes/arrays/worker_group.hpp"

namespace tryst::sim::detail {

class link_queues final : public outbox {
 public:
  struct input {
    link_id link;
    node_id target;
  };

  /// The jobs that come by some inputs before the horizon, in order.
  class arrivals {
   public:
    arrivals(link_queues& all, std::span<const input> inputs, tick horizon, worker_group& workers);

    /// Call when the node has taken them.
    void remove();

    job_columns jobs;

   private:
    buffer_pool& pool_;
    std::vector<std::pair<job_queue*, std::size_t>> taken_;
    job_queue merged_;
  };

  /// `most_jobs` may be on the links at once.
  link_queues(const stretch& run, buffer_pool& pool, std::uint64_t most_jobs);
  link_queues(const link_queues&) = delete;
  link_queues& operator=(const link_queues&) = delete;
  ~link_queues() = default;

  void post(const departure& leaving, const job_data& job) override;

  std::size_t size() const noexcept { return queues_.size(); }
  job_queue& operator[](input which) noexcept {
    return queues_[firsts_[which.link] + (which.target - run_.net.model.links[which.link].to)];
  }

  std::span<job_queue> outputs_of(node_id id) noexcept;
  /// In the order written, and without releases.
  std::span<const input> inputs_of(node_id id) const noexcept { return inputs_[id]; }
  /// In order of arrival, and without those that would come after the run.
  job_columns jobs_on(input which, worker_group& workers);
  /// How many jobs each round must sort again.
  std::size_t count_unordered() const noexcept;

  /// Throws `run_error` if the links hold too many jobs.
  void check_load(tick now);
  /// Hands the jobs that are left to the next stretch.
  void keep_all(worker_group& workers);

 private:
  const stretch& run_;
  buffer_pool& pool_;
  std::uint64_t most_jobs_;
  std::vector<job_queue> queues_;
  std::vector<std::uint32_t> firsts_;  ///< By link.
  std::vector<std::vector<input>> inputs_;
  std::vector<std::uint32_t> unordered_;
};

}  // namespace tryst::sim::detail
