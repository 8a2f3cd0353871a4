#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tryst/sim/model.hpp>

namespace tryst::sim {

/// When the `null-message` protocol sends a null.
enum class null_rule : std::uint8_t {
  eager,   ///< After every message, as in the textbook.
  lazy,    ///< When about to block.
  demand,  ///< When asked by a blocked neighbour.
};

/// How the `deadlock-recovery` protocol learns that every logical process is blocked.
enum class detection : std::uint8_t {
  runtime,    ///< The runtime tells it, at no cost in messages.
  marker,     ///< A marker goes round the links (Misra, 1983).
  diffusing,  ///< Messages are acknowledged up a tree (Dijkstra and Scholten, 1980).
};

/// When the `time-warp` protocol retracts what an undone event sent.
enum class cancellation : std::uint8_t {
  aggressive,  ///< At the rollback.
  lazy,        ///< Only if running on does not send the same again.
};

/// What one logical process simulates.
enum class grain : std::uint8_t { node, processor };

/// What the processors run on: OS threads, or fibres of one thread.
enum class host : std::uint8_t { thread, fibre };

/// The instructions that the `recurrence` protocol works with.
enum class vectors : std::uint8_t { portable, avx2, avx512 };

/// The keys of a model file's `run`. Those from `protocol` on change the cost, never the result.
struct run_options {
  /// What would happen at exactly this time does not. Without it, the run ends when all is done.
  std::optional<double> until{};
  /// Figures cover the time from here on.
  double warmup = 0;
  /// Also gives figures for each interval of this length, from `warmup` to `until`.
  std::optional<double> interval{};
  std::uint64_t seed = 1;
  /// The length of a tick.
  double resolution = 1e-6;

  /// Independent copies of the run, to give confidence intervals. The default with `precision`
  /// is 4.
  std::optional<std::uint32_t> replications{};
  /// Run until each awaited interval's half-width is at most this share of its mean. `until` and
  /// `max_events` are then the budget.
  std::optional<double> precision{};
  /// A half-width that is small enough whatever the mean, for figures that may be 0.
  double tolerance = 0;
  double confidence = 0.95;
  /// The figures that `precision` waits for, each as `NODE.FIGURE`. The default is each queue's
  /// `mean_response` and each sink's `mean_sojourn`.
  std::vector<std::string> estimate{};
  std::uint64_t max_events = 1'000'000'000;

  /// One of `protocols()`, or `auto` for the fastest way that fits the model. It may also be
  /// `unsynchronized`, the one choice that does change the result.
  std::string protocol = "null-message";
  null_rule nulls = null_rule::lazy;
  /// The default is `node` for up to 256 links, where the protocol has both.
  std::optional<sim::grain> grain{};
  /// The buffer of each link that sets none, in messages. 0 is a rendezvous.
  std::uint32_t capacity = auto_capacity;
  std::uint32_t processors = 1;
  /// Under MPI, how many ranks share one run, each with `processors`. The default is all of them,
  /// or 1 if there are many runs to share out.
  std::optional<std::uint32_t> ranks{};
  sim::host host = sim::host::thread;
  /// The run stops with a `run_error` when the network holds more jobs than this.
  std::uint64_t max_jobs = 10'000'000;
  /// How many cores replications may keep busy. The default is all.
  std::optional<std::uint32_t> cores{};
  /// Interleaves the processors on one thread, in an order that this seed repeats exactly.
  std::optional<std::uint64_t> schedule{};

  // For `time-warp`. What is left empty tunes itself.
  sim::cancellation cancellation = sim::cancellation::aggressive;
  /// How far beyond global virtual time a processor may run.
  std::optional<double> optimism{};
  /// A node's state is saved after this many of its events.
  std::optional<std::uint32_t> save_every{};
  /// For saved states and messages, in MiB.
  double memory_limit = 1024;

  // For `recurrence`.
  /// How many jobs the sources make in each round. The default suits the cache.
  std::optional<std::uint32_t> batch{};
  /// The default is the widest that the CPU has.
  std::optional<sim::vectors> vectors{};

  /// For `deadlock-recovery`.
  sim::detection detection = sim::detection::runtime;
};

enum class adhoc_variant : std::uint8_t {
  steady_state,  ///< Flows seen in the past are forecasts. It trails a change of load.
  iterative,     ///< A period is run again until its flows agree.
};

struct region {
  /// By name. Sources and sinks need not be listed.
  std::vector<std::string> nodes{};
  // The defaults are those of the `adhoc_options`.
  std::optional<std::uint32_t> copies{};
  std::optional<std::uint32_t> halo{};
};

/// Stops one logical process of a region, to show what its loss would do.
struct planned_failure {
  /// From 1.
  std::uint32_t region = 0;
  double time = 0;
};

/// The keys of a model file's `adhoc`.
struct adhoc_options {
  /// They may overlap, and must cover the network. If there are none, it is cut automatically.
  std::vector<region> regions{};
  /// For an automatic cut. The default is one for every 16 nodes.
  std::optional<std::uint32_t> region_count{};
  /// The logical processes that simulate each region. One will do where regions overlap.
  std::uint32_t copies = 8;
  /// Rings of neighbours that a region simulates besides. The default is 1 for an automatic cut,
  /// and otherwise 0.
  std::optional<std::uint32_t> halo{};
  adhoc_variant variant = adhoc_variant::steady_state;
  /// Between two updates of a flow. The default is a tenth of the window, or if iterative all of
  /// it.
  std::optional<double> period{};
  /// The time over which a flow is observed. The default is 300 mean service times.
  std::optional<double> window{};
  /// Periods that are run between two exchanges. The default is 2, or if iterative 1.
  std::optional<std::uint32_t> lead{};
  /// More than this, by one logical process to one period, is a livelock.
  std::uint32_t max_rollbacks = 100;
  std::uint32_t replications = 10;
  double confidence = 0.9;
  /// The default is one for each core.
  std::optional<std::uint32_t> processors{};
  /// Also simulate the network exactly, to find the errors.
  bool validate = false;
  /// Each happens in every replication.
  std::vector<planned_failure> fail{};
};

}  // namespace tryst::sim
