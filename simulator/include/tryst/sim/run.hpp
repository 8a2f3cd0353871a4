#pragma once

#include <atomic>
#include <functional>
#include <tryst/sim/model.hpp>
#include <tryst/sim/result.hpp>

namespace tryst::sim {

enum class message_type : std::uint8_t { job, null_message, end, anti_message, control };

/// A message, as it is received. Under `time-warp` it is as sent, and may later be retracted.
struct message_record {
  std::string from;
  std::string to;
  /// Infinite for an end marker.
  double time;
  message_type type;
  /// Such as `source#3`: where the job was made, and its number there from 1. For a control
  /// message it is the label, and `time` is the sender's clock.
  std::string job;
};

/// One job's stay at one node: a row of `tryst run --records`.
struct visit_record {
  /// Counts from 0. A resumed run begins again with the first row that came after the save.
  std::uint64_t row;
  /// As in a `message_record`.
  std::string job;
  std::string job_class;
  std::string node;
  /// At a sink it is when the job was made, so that the stay is its sojourn.
  double arrived;
  /// Empty if its service had not begun, and at a sink.
  std::optional<double> started;
  /// These are empty if it was still there at the end.
  std::optional<double> left;
  std::optional<sim::outcome> outcome;
};

/// The stretch of a run that is kept for a replay.
struct record_options {
  /// It begins when the first process reaches this simulated time.
  double from = 0;
  std::size_t steps = 2000;
};

/// A file from which a run of fixed length can go on, under any protocol and placement.
struct checkpoint_options {
  std::string path;
  /// Of wall time, between saves. The run is also saved when it is stopped.
  double seconds = 60;
  /// Go on from the file, if there is one.
  bool resume = false;
};

namespace detail {
class cluster;
class overhead_meter;
class visit_sink;
/// The one report that will be made of a run, if that is known. Either of these reads one node
/// after another, so the result need not hold them all; and the text has no `model_hash`.
enum class sole_report : std::uint8_t { unknown, text, json };
}  // namespace detail

/// A way to watch a run and to stop it, from any thread.
struct monitor {
  /// Set this, from a signal handler too, and the run ends as `interrupted`.
  std::atomic<bool> stop{false};
  /// Roughly how far the run has come.
  std::atomic<double> time{0};
  std::atomic<std::uint64_t> events{0};
  /// Asks for a `recording` in the result. A run with replications, checkpoints, `on_visit` or
  /// several ranks has none.
  std::optional<record_options> record{};
  std::optional<checkpoint_options> checkpoint{};
  /// Set by `tryst-mpi`, and not part of the API.
  detail::cluster* world = nullptr;
  /// Called before the run starts, for each warning.
  std::function<void(const std::string&)> on_warning{};
  /// Called for each message, one call at a time and in each link's order.
  std::function<void(const message_record&)> on_message{};
  /// Called with the awaited estimates each time that a run to a precision reviews them.
  std::function<void(const std::vector<estimate>&)> on_estimates{};
  /// Called for each visit, on the caller's thread and in an order that no protocol changes: by
  /// when it ended, and then by node. Under MPI every rank sets it, and the first is called.
  std::function<void(const visit_record&)> on_visit{};
  /// The estimates that are to keep their `values`, for `paired_difference`. A run with a
  /// `precision` keeps none.
  std::vector<std::string> keep_values{};

  // Set by the command line, and not part of the API.
  detail::overhead_meter* overhead = nullptr;
  detail::visit_sink* visits = nullptr;
  /// Only the reports will read the result, and they can do without every node's `by_class`.
  bool is_for_reports = false;
  detail::sole_report sole_report = detail::sole_report::unknown;
  /// Called before a recorded run of an added protocol throws, with only its names and its steps.
  std::function<void(const result&)> on_fault{};
};

/// Runs one experiment, with its replications. A deadlock is a result. Throws `model_error` before
/// the run, and `run_error` during it. A process of the runtime must call it through
/// `tryst::blocking`.
result run(const model& network, const run_options& options = {});
result run(const model& network, const run_options& options, monitor& watcher);

/// The values that `run_options::protocol` may take, beside `auto`, which chooses among them,
/// and `unsynchronized`, which gives another result. Those from `add_protocol` come last.
std::vector<std::string_view> protocols();

namespace detail {
inline constexpr std::string_view auto_protocol = "auto";
/// The `protocols()`, `auto` and `unsynchronized`.
std::vector<std::string_view> protocol_choices();
}  // namespace detail

}  // namespace tryst::sim
