#pragma once

#include <mutex>
#include <tryst/sim/run.hpp>

#include "protocols/event.hpp"
#include "protocols/plan.hpp"
#include "protocols/recorder.hpp"

namespace tryst::sim::detail {

/// How a protocol's stretch of a run ended, and what it cost.
struct ending {
  sim::status status = sim::status::finished;
  /// Every node has done all that comes before this. Empty if they stopped at different times.
  std::optional<tick> horizon{};
  sync_cost sync{};
  std::vector<wait> deadlock{};
};

/// One replication: its nodes, where they are, and who is watching. It is run in one stretch or in
/// several, with the same result. Each node belongs to one logical process while a stretch lasts.
class simulation {
 public:
  simulation(const plan& planned, monitor& watching, std::uint32_t replication = 0);

  /// Call before the first stretch. The observer must outlive the simulation.
  void observe(node_id id, observer& watching) { observers_[id] = &watching; }
  /// The same, for a run of one stretch.
  void record_with(recorder& keeper) noexcept { recorder_ = &keeper; }
  /// Runs the next stretch, up to `end`. There can be no more after one that does not finish.
  status advance(tick end);
  std::uint64_t events() const noexcept;
  /// Whether no job and no timer is left.
  bool is_exhausted() const noexcept;
  /// Closes the books, freeing each node as it goes.
  result collect();

  // The rest is for protocols.

  /// Makes and starts the node, unless an earlier stretch did, and fires the timers due at `from`.
  /// Call on the node's own thread, so that its memory is not next to another thread's.
  node& begin(node_id id, outbox& out);
  node& operator[](node_id id) const noexcept { return *nodes_[id]; }

  observer* observer_of(node_id id) const;
  /// Puts an earlier state of the node in its place.
  node& replace(node_id id, std::unique_ptr<node> restored);

  /// Keeps a job that would arrive after this stretch, for its sender to post again in the next.
  void keep(std::size_t process, const departure& leaving, const job_data& job);
  void send_kept(std::size_t process, outbox& out);

  bool stop_requested() const noexcept { return watcher_.stop.load(std::memory_order_relaxed); }
  /// The earliest time at which all nodes can stop together. Call while none is running.
  tick earliest_common_stop() const noexcept;
  void report_progress(tick now, std::uint64_t new_events) noexcept;

  /// Null if no more steps are wanted.
  recorder* recording() const noexcept {
    return recorder_ != nullptr && !recorder_->is_full() ? recorder_ : nullptr;
  }

  // The steps of a processor's event loop: hops if it is the only one, and otherwise its progress.
  void note_hop(const event& arrival, const job_data& job) const;
  void note_progress(std::uint32_t processor, tick now, std::uint64_t events) const;

  bool is_traced() const noexcept { return static_cast<bool>(watcher_.on_message); }
  /// `job` is null unless the message is one.
  void trace(std::string from_name, std::string to_name, tick time, message_type type,
             const job_data* job);

  /// The same for a hop between nodes, if the run is traced.
  void trace(const event& arrival, message_type type, const job_data* job);

  const network& net;
  const placement& places;
  job_gauge gauge;
  /// The stretch that is being run.
  tick from = 0;
  tick until = 0;

 private:
  const plan& plan_;
  monitor& watcher_;
  std::uint32_t replication_;
  recorder* recorder_ = nullptr;
  std::mutex tracing_;
  std::map<node_id, observer*> observers_;
  std::vector<std::unique_ptr<node>> nodes_;
  /// By logical process.
  std::vector<std::vector<std::pair<departure, job_data>>> kept_;
  ending ending_;
  double wall_seconds_ = 0;
};

}  // namespace tryst::sim::detail
