#pragma once

#include <mutex>
#include <tryst/sim/run.hpp>

#include "model/node.hpp"
#include "protocols/placement.hpp"

namespace tryst::sim::detail {

/// How a protocol's run ended, and what it cost.
struct ending {
  sim::status status = sim::status::finished;
  /// Every node has done all that comes before this. Empty if they stopped at different times.
  std::optional<tick> horizon{};
  sync_cost sync{};
  std::vector<wait> deadlock{};
};

/// What every protocol works on: the nodes of one run, where they are, and who is watching.
/// Each node belongs to one process while the run lasts.
class simulation {
 public:
  simulation(const network& model, placement where, monitor& watching);

  /// Call on the node's own thread, so that its memory is not next to another thread's.
  node& make_node(node_id id);
  node& operator[](node_id id) const noexcept { return *nodes_[id]; }

  bool stop_requested() const noexcept { return watcher_.stop.load(std::memory_order_relaxed); }
  /// The earliest time at which all nodes can stop together. Call while none is running.
  tick earliest_common_stop() const noexcept;
  void report_progress(tick now, std::uint64_t new_events) noexcept;

  bool is_traced() const noexcept { return static_cast<bool>(watcher_.on_message); }
  /// `job` is null unless the message is one.
  void trace(std::string from, std::string to, tick time, message_type type, const job_data* job);

  /// Closes the books, freeing each node as it goes.
  result collect(ending end);

  const network& net;
  const placement places;
  job_gauge gauge;

 private:
  monitor& watcher_;
  std::mutex tracing_;
  std::vector<std::unique_ptr<node>> nodes_;
};

}  // namespace tryst::sim::detail
