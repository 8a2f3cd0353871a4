// What a run found, and what it cost. The fields are the keys of `tryst run --json`, except that
// there the options stand at the top level, and a sink's response is called its sojourn.
#pragma once

#include <map>
#include <memory>
#include <string_view>
#include <tryst/sim/options.hpp>
#include <vector>

namespace tryst::sim {

class archive;

enum class status : std::uint8_t { finished, deadlock, interrupted, not_converged };

/// A figure that is undefined, such as the mean over no jobs, is empty. Counts are whole, except
/// as means over replications.
struct figures {
  double arrivals = 0;
  double departures = 0;
  double dropped = 0;
  /// Jobs present at the end.
  double inside = 0;
  std::optional<double> mean_jobs{};
  std::optional<double> mean_wait{};
  /// Wait plus service. At a sink it is the sojourn: the age of arriving jobs.
  std::optional<double> mean_response{};
  std::optional<double> p50{};
  std::optional<double> p95{};
  std::optional<double> p99{};
  std::optional<double> throughput{};
  /// Jobs that left a server's queue for want of patience, and that turned away on arrival.
  double reneged = 0;
  double baulked = 0;
  /// The share of the jobs that started whose wait was no longer than the server's `target_wait`.
  std::optional<double> service_level{};
  /// The share of the arrivals that were dropped, at a node that can drop jobs.
  std::optional<double> loss{};
  /// At a sink: how long its jobs had waited, and been served, at all the nodes on their way. Jobs
  /// carry these totals only if the run's `estimate` names one of the two.
  std::optional<double> mean_total_wait{};
  std::optional<double> mean_total_service{};
};

namespace detail {

/// Reports list these figures only for nodes whose settings give them a meaning.
struct rare_figures {
  bool reneged = false;
  bool baulked = false;
  bool blocked = false;
  bool service_level = false;
  bool loss = false;
  bool totals = false;
};

/// A node's figures for each class. It stores only those of the classes that the node has seen.
/// Access that is not `const` counts the class among those.
class class_figures {
 public:
  class_figures() noexcept;
  explicit class_figures(std::size_t classes, const figures& unseen = {});
  explicit class_figures(const std::vector<figures>& all);
  class_figures(const class_figures& other);
  class_figures(class_figures&& other) noexcept;
  class_figures& operator=(const class_figures& other);
  class_figures& operator=(class_figures&& other) noexcept;
  ~class_figures();

  /// The classes that the node has seen, by their places in the result's `classes`.
  const std::map<std::size_t, figures>& seen() const noexcept;
  /// The figures of every other class.
  const figures& unseen() const noexcept;

  std::size_t size() const noexcept;
  bool empty() const noexcept { return size() == 0; }
  const figures& operator[](std::size_t index) const;
  figures& operator[](std::size_t index);
  std::vector<figures> all() const;

  void persist(archive& saved);

 private:
  struct table;

  const table& contents() const noexcept;

  std::unique_ptr<table> table_;
};

}  // namespace detail

/// One figure of one node, in each interval of a run.
struct time_series {
  /// As JSON names it, such as `mean_jobs`.
  std::string figure;
  std::vector<std::optional<double>> values{};
  /// Of their confidence intervals. Empty without replications.
  std::vector<std::optional<double>> half_widths{};
};

struct node_result : figures {
  std::string name;
  std::string kind;
  /// The node measures the age of jobs, not the length of their visits.
  bool is_sink = false;
  std::uint32_t processor = 0;
  /// Per server.
  std::optional<double> utilization{};
  /// The most jobs waiting at once, those in service left out.
  double max_queue = 0;
  /// One for each of the result's `classes`, if there are several.
  std::vector<figures> by_class{};
  /// If the run has an `interval`.
  std::vector<time_series> by_interval{};
  /// What `by_class` is filled from, and not part of the API.
  detail::class_figures classes_seen{};
  /// The share of the servers' time for which they held a job that could not move on.
  std::optional<double> blocked{};
  /// Which of the rarer figures the node has. It is not part of the API.
  detail::rare_figures has{};
};

/// Deadlock in the modelled system: from `time` on, these servers wait only for each other.
struct gridlock {
  double time = 0;
  std::vector<std::string> nodes{};
  /// How many of the replications had one. `time` and `nodes` are those of the earliest.
  std::uint32_t replications = 1;
};

/// A group of nodes made by `count`: `nodes[first]` and those that follow.
struct group_result {
  std::string name;
  std::size_t first;
  std::size_t count;
};

/// Between two nodes at node grain, and between two processors at processor grain.
struct link_cost {
  std::string from;
  std::string to;
  std::uint64_t real_messages = 0;
  /// Nulls sent, those annihilated on the way included.
  std::uint64_t null_messages = 0;
  std::uint64_t annihilated = 0;
  /// Requests for a null, which travel against the link.
  std::uint64_t requests = 0;
  /// The most messages that the sender saw buffered. `window` and `time-warp` cannot see into
  /// another rank, and under `time-warp` the links to one processor share a buffer.
  std::uint64_t peak_buffer = 0;
  /// The buffer's size at the end, and whether it had to grow to that.
  std::uint64_t capacity = 0;
  bool grew = false;
};

struct process_cost {
  std::string name;
  std::uint64_t input_blocks = 0;
  std::uint64_t output_blocks = 0;
  double blocked_seconds = 0;
  /// The neighbour that it waited longest for, or empty.
  std::string held_up_by{};
};

/// What `time-warp` spent. An event here is an arrival or the firing of a node's timers.
struct optimism_cost {
  /// Events run, whether or not they were undone later.
  std::uint64_t executed = 0;
  std::uint64_t undone = 0;
  /// The most that one rollback undid.
  std::uint64_t deepest = 0;
  /// Rollbacks that an anti-message caused.
  std::uint64_t cascaded = 0;
  /// Events run again to get from a saved state to the point of a rollback.
  std::uint64_t coasted = 0;
  std::uint64_t anti_messages = 0;
  /// Messages that lazy cancellation did not have to retract.
  std::uint64_t confirmed = 0;
  std::uint64_t states_saved = 0;
  std::uint64_t gvt_rounds = 0;
  /// Of saved states and messages: the sum of each processor's peak.
  std::uint64_t peak_bytes = 0;

  /// The share of the events run that were committed.
  double efficiency() const;
};

struct sync_cost {
  std::uint64_t real_messages = 0;
  std::uint64_t null_messages = 0;
  std::uint64_t annihilated = 0;
  std::uint64_t requests = 0;
  /// Deadlocks recovered from.
  std::uint64_t deadlocks = 0;
  /// Times that creeping nulls were moved on to the next real event.
  std::uint64_t leaps = 0;
  std::uint64_t windows = 0;
  std::uint64_t rollbacks = 0;
  /// The rounds of `recurrence`, and the chunks that it ran again after a wrong guess.
  std::uint64_t batches = 0;
  std::uint64_t reruns = 0;
  std::optional<optimism_cost> optimism{};
  std::vector<link_cost> links{};
  std::vector<process_cost> processes{};
  /// Those that the protocol defines for itself.
  std::uint64_t control_messages = 0;
  /// Jobs that came too late to be served in order. If there are any, the result is wrong.
  std::uint64_t causality_errors = 0;
  /// The batches of a sliding window that `recurrence` worked out by a scan of matrices.
  std::uint64_t window_scans = 0;

  /// Nulls and requests for each real message.
  std::optional<double> null_ratio() const;
  /// The share of `wall_seconds` for which the mean process was blocked.
  std::optional<double> blocked_share(double wall_seconds) const;
};

struct processor_load {
  std::uint64_t nodes = 0;
  std::uint64_t events = 0;
};

/// What held a run on several processors back most.
enum class bottleneck : std::uint8_t {
  none,
  host,       ///< Fibres share one thread.
  cores,      ///< There were more processors than cores.
  grain,      ///< At node grain each message between processors is handed over by itself.
  balance,    ///< The busiest processor had much more than its share of the events.
  lookahead,  ///< Processors waited for each other's promises.
  traffic,    ///< Many jobs crossed between processors.
  rollbacks,  ///< Much work was undone.
};

struct placement_result {
  std::vector<processor_load> processors{};
  std::uint64_t cut_links = 0;
  /// The least that any cut link is sure to have.
  std::optional<double> least_lookahead{};
  bottleneck limited_by = bottleneck::none;

  /// The mean processor's events over the busiest one's: 1 is even.
  double balance() const;
};

/// One step in a cycle of waits.
struct wait {
  std::string process;
  /// Waiting to send to `on`, not for input from it.
  bool to_output = false;
  std::string on;
  /// The time of the last message received on that link.
  double link_clock = 0;
  /// The time of the message that the process holds or offers, if there is one.
  std::optional<double> message_time{};
  bool message_is_null = false;
};

namespace detail {
struct recording;
class node_result_source;
}  // namespace detail

/// A confidence interval: `mean` plus or minus `half_width`.
struct estimate {
  /// `NODE.FIGURE`.
  std::string name;
  /// Empty while the figure is warming up, or if it is undefined.
  std::optional<double> mean{};
  /// Empty for a single replication of fixed length.
  std::optional<double> half_width{};
  /// `precision` waited for it.
  bool awaited = false;
  /// The longest warm-up that was detected and left out, in jobs, or in time for a time average.
  std::optional<double> warmup_cut{};
  /// One for each replication, if `monitor::keep_values` names this figure; JSON leaves them out.
  /// A value is empty if its replication was lost, did not finish, or lacks the figure.
  std::vector<std::optional<double>> values{};
};

struct lost_replication {
  /// From 0.
  std::uint32_t replication;
  std::string error;
};

/// With replications, `nodes` holds means over them, `end_time` the longest, and counts their sums.
struct result {
  /// Of tryst.
  std::string version{};
  std::string model;
  /// Of the nodes and links as they were run, however they were written.
  std::uint64_t model_hash = 0;
  /// The values of a model file's `params`.
  std::map<std::string, double> params{};
  sim::status status = sim::status::finished;
  /// As run: `grain` is set, unless the protocol has no logical processes.
  run_options options{};
  double end_time = 0;
  /// Arrivals of jobs at nodes, over the whole run.
  std::uint64_t events = 0;
  /// A hash of every arrival. A model and a seed give one digest.
  std::uint64_t digest = 0;
  /// Jobs that were between nodes at the end.
  std::uint64_t in_transit = 0;
  double wall_seconds = 0;
  std::vector<std::string> classes{};
  /// If the run has an `interval`: where each begins, and then where the last ends.
  std::vector<double> intervals{};
  std::vector<node_result> nodes{};
  std::vector<group_result> groups{};
  sync_cost sync{};
  placement_result placement{};
  /// The cycle of waits, if the status is `deadlock`.
  std::vector<wait> deadlock{};
  std::vector<estimate> estimates{};
  std::vector<lost_replication> lost{};
  std::string why_not_converged{};
  std::vector<std::string> warnings{};
  /// The steps for a replay, if the monitor asked for them.
  std::shared_ptr<const detail::recording> recording{};
  /// The protocol and the processors in `options` were chosen by `auto`. If it changed its mind,
  /// they are those that ran most of the events, and `sync` has only their costs.
  bool is_automatic = false;
  /// Set for the command line in place of `nodes`, and not part of the API.
  std::shared_ptr<const detail::node_result_source> unread_nodes{};
  /// The first, if there was one.
  std::optional<sim::gridlock> gridlock{};

  /// Throws `std::out_of_range` if there is no such node.
  const node_result& node(std::string_view name) const;
  /// Throws `std::out_of_range` if there is no such estimate.
  const estimate& estimate_of(std::string_view name) const;
};

}  // namespace tryst::sim
