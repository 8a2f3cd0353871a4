// A gate with its window. Each node in the window holds job n for its n-th draw, so when a job
// passes the gate, a recurrence tells at once when it will come back. That cuts the loop: the gate
// runs on those forecasts, and the window's nodes then take their batches like any others.
//
// The recurrence is serial. While one worker runs it, the others make the next batch's draws.
#pragma once

#include "base/min_heap.hpp"
#include "nodes/arrays/array_processing.hpp"
#include "protocols/recurrence/evaluation_order.hpp"
#include "protocols/recurrence/link_queues.hpp"

namespace tryst::sim::detail {

class window_loop final : outbox {
 public:
  /// Takes up the jobs that are in the window already.
  window_loop(const node_set& nodes, link_queues& queues, node_id gate, const window_path& path,
              worker_group& workers);
  window_loop(const window_loop&) = delete;
  window_loop& operator=(const window_loop&) = delete;
  ~window_loop() = default;

  /// Runs the gate up to the horizon. Returns the number of its arrivals.
  std::size_t run_gate(tick horizon, worker_group& workers);
  /// Call once the window's nodes have reached the horizon too: the gate has had these releases.
  void discard_releases(tick horizon, worker_group& workers);

 private:
  /// A node of the window, with the link that leaves it.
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
  void admit(const job_columns& before, const job_columns& after, tick horizon);
  void draw_ahead(const vector_kernels& vectors, std::size_t share, std::size_t shares);

  link_queues& queues_;
  node& gate_;
  node_id gate_id_;
  link_id entry_;
  link_id release_link_;
  std::vector<stage> stages_;
  min_heap<release> releases_;
  std::uint64_t forecasts_ = 0;
};

}  // namespace tryst::sim::detail
