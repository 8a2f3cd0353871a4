#pragma once

#include <any>
#include <mutex>
#include <tryst/sim/run.hpp>

#include "protocols/cluster.hpp"
#include "protocols/event.hpp"
#include "protocols/overhead_meter.hpp"
#include "protocols/plan.hpp"
#include "protocols/recorder.hpp"
#include "protocols/shipping.hpp"

namespace tryst::sim::detail {

/// How a protocol's stretch of a run ended, and what it cost.
struct ending {
  sim::status status = sim::status::finished;
  /// Every node has done all that comes before this. Empty if they stopped at different times.
  std::optional<tick> horizon{};
  sync_cost sync{};
  std::vector<wait> deadlock{};

  void persist(archive& saved) { saved(status, horizon, sync, deadlock); }
};

class gateway;
class race;

/// One replication: its nodes, where they are, and who is watching. It is run in one stretch or in
/// several, with the same result. Each node belongs to one logical process while a stretch lasts.
///
/// Each rank that shares in it has one, with that rank's nodes only. What concerns all the nodes is
/// collective.
class simulation {
 public:
  simulation(const plan& planned, monitor& watching, cluster& sharing = alone(),
             std::uint32_t replication = 0);
  simulation(const simulation&) = delete;
  simulation& operator=(const simulation&) = delete;
  ~simulation();

  /// Call before the first stretch. The observer must outlive the simulation.
  void observe(node_id id, observer& watching) { observers_[id] = &watching; }
  /// The same. It gets the first stretch in which it finds anything to keep.
  void record_with(recorder& keeper) noexcept { recorder_ = &keeper; }
  /// Runs the next stretch, up to `end`. There can be no more after one that does not finish.
  status advance(tick end);
  /// From now on, a request to stop is for the caller to act on, between stretches.
  void finish_every_stretch() noexcept { can_be_stopped_ = false; }
  std::uint64_t events() const;
  /// The time of the earliest job or timer that is left after a stretch, or `never`.
  tick next_event() const;
  /// Whether it ran out of jobs before its end. At the end none is kept, so that would say nothing.
  bool is_exhausted() const { return until < net.until && next_event() == never; }
  /// The time of the latest arrival, timer or departure that any node has dealt with.
  tick last_event() const;
  /// The jobs that are between nodes after a stretch.
  std::size_t jobs_kept() const noexcept;

  /// Call between stretches, on one rank. The costs go on from `earlier`, and those of the strategy
  /// before are returned.
  sync_cost switch_to(const strategy& next, sync_cost earlier);
  /// This rank's part of the state after a stretch.
  std::string save();
  /// Takes up the state that some ranks saved at `time`. Throws `model_error` if it makes no sense.
  void restore(tick time, const std::vector<std::string>& parts);
  /// The same within one simulation, and much quicker. A rewind spoils the snapshots after it.
  struct moment {
    tick time = 0;
    std::vector<std::unique_ptr<node>> nodes;
    std::vector<std::vector<std::pair<departure, job_data>>> kept;
  };
  moment snapshot() const;
  void rewind(const moment& earlier);
  /// Closes the books, freeing each node as it goes. Only the first rank gets the figures.
  result collect();

  // The rest is for protocols.

  /// Makes and starts the node, unless an earlier stretch did, and fires the timers due at `from`.
  /// Call on the node's own thread, so that its memory is not next to another thread's.
  node& begin(node_id id, outbox& out);
  node& operator[](node_id id) const noexcept { return *nodes_[id]; }

  std::uint32_t rank_of(std::uint32_t processor) const noexcept {
    return processor / places.per_rank;
  }
  bool is_here(std::uint32_t processor) const noexcept { return rank_of(processor) == ranks.rank; }
  observer* observer_of(node_id id) const;
  /// Puts an earlier state of the node in its place.
  node& replace(node_id id, std::unique_ptr<node> restored);

  /// Keeps a job that would arrive after this stretch, for its sender to post again in the next.
  void keep(std::size_t process, const departure& leaving, const job_data& job);
  void send_kept(std::size_t process, outbox& out);

  /// Notes the node's totals for each interval that has ended by `time`, which must be no later
  /// than its next event. Returns when the next one ends, or `never`.
  tick mark_intervals(node_id id, tick time);

  /// Nodes count the jobs that they hold. Whatever holds jobs on their way must check that it has
  /// no more than this, which leaves room for a neighbour that has run ahead.
  std::size_t most_on_links() const noexcept {
    return std::min(options.max_jobs, std::uint64_t{1} << 62U) + (std::size_t{1} << 18U);
  }
  [[noreturn]] void overflow_links(node_id target, std::size_t jobs, tick time) const;

  bool stop_requested() const noexcept {
    return watcher_.stop.load(std::memory_order_relaxed) && can_be_stopped_;
  }
  void request_stop() noexcept { watcher_.stop = true; }
  /// The earliest time at which all nodes can stop together. Call while none is running.
  tick earliest_common_stop() const;
  void report_progress(tick now, std::uint64_t new_events);
  void report_overhead(overhead cause, std::uint64_t effort) const noexcept;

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
  /// Those of the present strategy.
  run_options options;
  placement places;
  cluster& ranks;
  /// Null unless there are other ranks and a stretch is being run.
  gateway* to_other_ranks = nullptr;
  job_gauge gauge;
  /// What a protocol would be slow to make again for each stretch. It lasts until `advance`
  /// returns.
  std::any workspace;
  /// The stretch that is being run.
  tick from = 0;
  tick until = 0;

 private:
  using kept_job = std::pair<departure, job_data>;

  void run_towards(tick end);
  void run_stretch(tick end);
  bool goes_on();
  bool marks_its_own_intervals() const;
  void mark_all(tick time);
  void drop_marks_after(tick time);
  /// Shares the jobs out among the logical processes. Those of each link must be in order.
  void deal_out(const std::vector<kept_job>& jobs);
  /// The last steps before the books are closed.
  void wind_up();

  const protocol* how_;
  bool is_automatic_;
  /// Null unless the strategy may change.
  std::unique_ptr<race> race_;
  monitor& watcher_;
  std::uint32_t replication_;
  bool can_be_stopped_ = true;
  recorder* recorder_ = nullptr;
  std::mutex tracing_;
  std::map<node_id, observer*> observers_;
  std::vector<std::unique_ptr<node>> nodes_;
  /// By logical process.
  std::vector<std::vector<kept_job>> kept_;
  /// By node, if the run has an `interval`: its totals at the end of each.
  std::vector<std::vector<ledger::totals>> marks_;
  ending ending_;
  double wall_seconds_ = 0;
};

}  // namespace tryst::sim::detail
