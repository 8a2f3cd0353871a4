#pragma once

#include <deque>
#include <functional>
#include <map>
#include <mutex>

#include "engine/cells.hpp"
#include "engine/job_format.hpp"
#include "engine/node_table.hpp"
#include "engine/order_tuning.hpp"

namespace tryst::sim::detail {

/// All that one replication has come to: its nodes, and the jobs between them. It is run in one
/// *stretch* of simulated time or in several, with the same result. While a stretch lasts, each
/// logical process reaches its part through a `node_set`, and nothing here may be called.
///
/// Each rank that shares in a replication has one, with that rank's nodes only.
class run_state {
 public:
  /// In a logical process with more nodes, a buffer for each would not stay in the cache. They then
  /// share a few.
  static constexpr std::size_t most_draw_buffers = 4096;

  run_state(const network& described, std::uint32_t replication, process_map processes);

  /// Call before the first stretch. The observer must outlive the run.
  void observe(node_id id, observer& watching) { observers_[id] = &watching; }
  /// Call before any node is made. Each then has a `visit_log`.
  void log_visits() noexcept {
    for (group_setting& each : groups_) each.takes_care = each.statistics.has_log = true;
  }
  /// Hands the nodes, and the jobs that they have sent, to other logical processes.
  void regroup(process_map processes);
  const process_map& processes() const noexcept { return processes_; }

  /// Null if the node is on another rank, or has not yet begun.
  node* find(node_id id) const noexcept { return nodes_.find(id); }
  /// The first gridlock among this rank's nodes.
  knot first_gridlock() const;

  /// The greatest value of `measure` over the nodes, and at least `least`.
  template <class Measure>
  tick most(tick least, Measure measure) const {
    for (const node_id id : net.own()) {
      if (const node* const each = find(id)) least = std::max(least, measure(*each));
    }
    return least;
  }

  std::uint64_t events() const noexcept;
  /// The time of the earliest job or timer that is left after a stretch, or `never`.
  tick next_event() const noexcept;
  /// The jobs that are between nodes after a stretch.
  std::size_t jobs_kept() const noexcept;

  // Figures by interval come from each node's totals at the end of each: its *marks*.

  /// Marks each interval that has ended by `time`, which must be no later than any node's next
  /// event.
  void mark_all(tick time);
  void drop_marks_after(tick time);
  /// The end of the last interval that every node has marked.
  tick marked_by_all() const noexcept;
  std::span<const node_statistics::totals> marks_of(node_id id) const noexcept {
    return marks_[net.own().index_of(id)];
  }
  /// Empty unless the node `needs_station_marks`.
  std::span<const station_totals> station_marks_of(node_id id) const noexcept;

  using kept_job = std::pair<departure, job_data>;

  /// The state after a stretch, to go back to within one run. A rewind spoils the snapshots after
  /// it. They must not outlive the run.
  struct moment {
    tick time = 0;
    std::vector<std::unique_ptr<node>> nodes;
    std::vector<std::vector<kept_job>> kept;
  };
  moment snapshot() const;
  void rewind(const moment& earlier);

  const network& net;
  job_gauge gauge;
  order_tuning tuning;
  /// For tests: `recurrence` scans sliding windows even where that does not pay.
  bool always_scans = false;
  /// The stretch that is being run, or that was run last.
  tick from = 0;
  tick until = 0;

 private:
  friend class node_set;
  friend class state_saver;
  friend class state_loader;

  /// A logical process's share of `draw_buffers_`, which it lends to its nodes in turn.
  struct draw_share {
    std::uint32_t first;
    std::uint32_t count;
    std::uint32_t next = 0;
  };

  void share_out_draw_buffers();
  const cell_map& cells();
  /// Null unless the node has been made, and is by itself or the first of its coupled set.
  node* find_whole(node_id id) const noexcept {
    return net.coupled.leader_of(id) == id ? nodes_.slots()[id] : nullptr;
  }
  /// Makes the node, or the whole of its coupled set.
  node& make(node_id id);
  std::unique_ptr<node> make_one(node_id id);
  node& replace(std::unique_ptr<node> restored) noexcept;
  tick mark_intervals(node_id id, tick time);
  /// Saves or restores the node's marks. Throws `model_error` if those that it reads do not match.
  void persist_marks(archive& saved, node_id id);
  /// Gives the job to its sender's logical process. Those of each link must come in order.
  void hand_to_sender(const kept_job& job);

  line_pool pool_;
  job_format jobs_;
  /// For each run of nodes that were made from one kind, and the first of those nodes.
  std::deque<group_setting> groups_;
  std::vector<node_id> first_of_group_;
  /// For the coupled sets, if there are any.
  std::optional<group_setting> group_of_sets_;
  process_map processes_;
  std::map<node_id, observer*> observers_;
  node_table nodes_;
  std::vector<recent_draws> draw_buffers_;
  /// By logical process.
  std::vector<draw_share> draw_shares_;
  /// Found by the first logical process that needs them.
  std::optional<cell_map> cells_;
  std::mutex finding_cells_;
  /// By logical process: the jobs that it has sent, and that arrive after the stretch.
  std::vector<std::vector<kept_job>> kept_;
  /// For each of the network's own nodes, if the run has an `interval`.
  std::vector<std::vector<node_statistics::totals>> marks_;
  /// As many again for each node that needs them. The keys are fixed, so threads can share it.
  std::map<node_id, std::vector<station_totals>> station_marks_;
};

}  // namespace tryst::sim::detail
