// A gate with its window. Each node in the window holds job n for its n-th draw, so when a job
// passes the gate, a recurrence tells at once when it will come back. That cuts the loop: the gate
// runs on those forecasts, and the window's nodes then take their batches like any others.
//
// A round goes one of two ways, which leave the same state:
//
// - In arrays. `window_scan.hpp` gives the times of all the jobs, and `gate_batch.hpp` does the
// rest.
// - One by one, where arrays would be wrong or slow. While one worker runs the gate, the others
// make
//   the next batch's draws.
#pragma once

#include <optional>

#include "base/min_heap.hpp"
#include "nodes/arrays/array_processing.hpp"
#include "protocols/recurrence/evaluation_order.hpp"
#include "protocols/recurrence/link_queues.hpp"
#include "protocols/recurrence/window_scan.hpp"

namespace tryst::sim::detail {

struct scan_rule {
  /// How many workers can run at the same moment.
  std::size_t cores;
  /// Every batch is scanned by all the workers, whatever that costs.
  bool is_forced;
};

class window_loop final : outbox {
 public:
  /// Takes up the jobs that are in the window already. `nodes` are by identity.
  window_loop(std::span<node* const> nodes, link_queues& queues, const window_path& path,
              scan_rule rule, worker_group& workers);
  window_loop(const window_loop&) = delete;
  window_loop& operator=(const window_loop&) = delete;
  ~window_loop() = default;

  /// Runs the gate up to the horizon. Its inputs must be sorted.
  void run_gate(const batch_setting& setting);
  /// Call once the window's nodes have reached the horizon too: the gate has had these releases.
  /// They must be sorted.
  void discard_releases(tick horizon, worker_group& workers);
  link_queues::input release_input() const noexcept { return {release_link_, gate_id_}; }
  /// Writes its forecasts, or reads them over any earlier ones.
  void persist(archive& saved);
  std::uint64_t scans() const noexcept { return scans_; }

 private:
  /// The gate or a node of its window, with the link that leaves it.
  struct stage : passage {
    tick link_delay = 0;
    /// For a node that copies its jobs: how many copies, and which stays in the window.
    std::uint32_t copies = 0;
    std::uint32_t branch = 0;
    /// The arrival number of the next job to be forecast.
    std::uint64_t number = 0;
    /// Draws made ahead. The first `ready` are those from number `first`.
    std::vector<tick> ahead{};
    std::uint64_t first = 0;
    std::size_t ready = 0;

    tick pass(tick arrives);
  };

  struct release {
    tick time;
    std::uint64_t order;
    std::uint64_t id;
    std::uint64_t lineage;
    std::uint64_t origin;

    auto key() const noexcept { return std::pair(time, order); }
  };

  void post(const departure& leaving, const job_data& job) override;
  void forecast(std::size_t first_stage, tick arrives, const job_data& job);

  bool suits_arrays(std::size_t arrivals);
  /// Does nothing and returns false if the clock might overflow.
  bool admit_all(const job_columns& before, const job_columns& after, const batch_setting& setting);
  std::optional<window_times> find_times(window_batch batch, worker_group& workers);
  job_queue list_releases(buffer_pool& pool) const;
  job_queue make_releases(const job_columns& jobs, const window_times& times,
                          worker_group& workers) const;
  void move_on(const window_times& times, const job_columns& releases, tick horizon);

  void admit_each(const job_columns& before, const job_columns& after,
                  const batch_setting& setting);
  void admit(const job_columns& before, const job_columns& after, tick horizon);
  void draw_ahead(const vector_kernels& vectors, std::size_t share, std::size_t shares);

  link_queues& queues_;
  const network& net_;
  node_id gate_id_;
  node& gate_;
  link_id entry_;
  link_id release_link_;
  scan_rule rule_;
  /// It is found when it is first needed.
  std::optional<bool> is_max_plus_;
  std::vector<stage> stages_;
  min_heap<release> releases_;
  std::uint64_t forecasts_ = 0;
  std::uint64_t scans_ = 0;
};

}  // namespace tryst::sim::detail
