// The jobs that are on the links. A link to a group has a queue for each member.
//
// A queue's sender and its receiver are on different levels, so they never use it at once.
//
// Across ranks, a link may also have *earlier* jobs: those that were sent in the slices of time
// before this one, and had not arrived by its start.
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

  /// The jobs that come by some inputs before the horizon, in order. The inputs must be sorted.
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

  const network& net() const noexcept { return run_.net; }
  std::size_t size() const noexcept { return queues_.size(); }
  job_queue& operator[](input which) noexcept { return queues_[index_of(which)]; }

  std::span<job_queue> outputs_of(node_id id) noexcept;
  /// In the order written, and without releases.
  std::span<const input> inputs_of(node_id id) const noexcept { return inputs_[id]; }
  /// Puts the jobs of each in order of arrival, and drops those that would come after the run.
  void sort(std::span<const input> inputs, worker_group& workers);
  std::size_t count_on(std::span<const input> inputs) const noexcept;
  /// How many jobs each round must sort again.
  std::size_t count_unordered() const noexcept;

  /// Throws `run_error` if the links hold too many jobs.
  void check_load(tick now);
  /// Hands the jobs that are left to the next stretch.
  void keep_all(worker_group& workers);

  // Across ranks.

  /// Call before the others. From then on, links may have earlier jobs.
  void expect_earlier() { earlier_.resize(queues_.size()); }
  void read_earlier(std::span<const input> inputs, archive& saved);
  /// Writes the jobs that come at the horizon or later, and returns how many come before. The
  /// inputs must be sorted.
  std::size_t write_later(std::span<const input> inputs, tick horizon, archive& saved,
                          worker_group& workers);
  /// Call when the jobs that are left have all been written.
  void clear();
  /// Call on empty queues. The earlier jobs become their own.
  void adopt_earlier() { std::swap(queues_, earlier_); }

 private:
  std::size_t index_of(input which) const noexcept {
    return firsts_[which.link] + (which.target - run_.net.model.links[which.link].to);
  }

  /// Calls `use` for the link's earlier jobs, and then for its own.
  template <class Self, class Use>
  static void for_both(Self& self, input which, Use use) {
    if (!self.earlier_.empty()) use(self.earlier_[self.index_of(which)]);
    use(self.queues_[self.index_of(which)]);
  }

  const stretch& run_;
  buffer_pool& pool_;
  std::uint64_t most_jobs_;
  std::vector<job_queue> queues_;
  /// Empty on one rank.
  std::vector<job_queue> earlier_;
  std::vector<std::uint32_t> firsts_;  ///< By link.
  std::vector<std::vector<input>> inputs_;
  std::vector<std::uint32_t> unordered_;
};

}  // namespace tryst::sim::detail
