// Ad hoc simulation (Huang, 2013): an approximate answer from regions that are simulated apart.
#pragma once

#include <functional>
#include <memory>
#include <tryst/sim/run.hpp>

namespace tryst::sim {

struct region_result {
  /// The nodes that it reports on, and those that it simulates besides.
  std::vector<std::string> nodes;
  std::vector<std::string> halo;
  std::uint32_t copies = 0;
  /// Links that enter it, whose flows it must estimate.
  std::size_t inputs = 0;
  /// Over all its copies and the replications.
  std::uint64_t rollbacks = 0;
};

/// A logical process that was lost. The others that cover its region went on without it.
struct process_failure {
  // Each counts from 1.
  std::uint32_t replication = 0;
  std::uint32_t region = 0;
  std::uint32_t copy = 0;
  double time = 0;
  std::string cause{};
};

struct adhoc_result {
  /// Approximate. Its protocol is `adhoc`, and its sinks have no sojourn.
  result estimate;
  /// As used, with every default filled in.
  adhoc_options options;
  std::vector<region_result> regions;
  /// If validation was asked for: the whole network, simulated exactly.
  std::optional<result> exact{};
  /// The estimate leaves these out.
  std::vector<process_failure> failures{};
};

/// Of `options`, it uses `until`, `warmup`, `interval`, `seed`, `resolution`, `host` and
/// `max_jobs`. Throws `model_error` if the method does not fit the model, and `run_error` at a
/// livelock, or if failures leave a node or a link without cover.
adhoc_result adhoc(const model& network, const run_options& options, const adhoc_options& method,
                   monitor& watcher);

/// A sensor's report: jobs came from a source at this rate, between two times.
struct measured_rate {
  double from = 0;
  double to = 0;
  std::string source{};
  /// Empty if the sensor has no reading.
  std::optional<double> rate{};
};

struct node_prediction {
  std::string name;
  std::vector<time_series> by_interval{};
};

/// Approximate figures for each period from now to the horizon.
struct prediction {
  /// When it was made, by the clock of the reports.
  double time = 0;
  /// Where each period begins, and then where the last ends.
  std::vector<double> intervals{};
  /// All but the sources and sinks.
  std::vector<node_prediction> nodes{};
  // These count from the start, over all the replications.
  std::uint64_t rollbacks = 0;
  /// Those that came too late to change the time that they cover.
  std::uint64_t late_reports = 0;
  std::vector<process_failure> failures{};
};

namespace detail {
class online_run;
}

/// Online ad hoc simulation. It runs a horizon ahead of the reports that it is given, and rolls
/// back what they reject. The same calls give the same predictions on any number of processors.
///
/// Each call passes the predictions that it makes due to `on_prediction`, on the caller's thread.
/// The first is for time 0. A call throws `model_error` for a bad argument, and then has changed
/// nothing. It throws `run_error` as `adhoc` does. After that, or once the monitor's `stop` has cut
/// a call short, there are no more predictions.
class predictor {
 public:
  /// It uses the iterative variant, and of `options` only `seed`, `resolution`, `host` and
  /// `max_jobs`. The monitor must outlive it. Throws `model_error`.
  predictor(const model& network, const run_options& options, const adhoc_options& method,
            double horizon, monitor& watcher, std::function<void(const prediction&)> on_prediction);
  predictor(predictor&& other) noexcept;
  predictor& operator=(predictor&& other) noexcept;
  ~predictor();

  void report(const measured_rate& measured);
  /// The clock has come to this time, so no report up to it is to be waited for.
  void reach(double time);
  /// The same, for the latest time that any call has named.
  void finish();

 private:
  std::unique_ptr<detail::online_run> run_;
};

}  // namespace tryst::sim
