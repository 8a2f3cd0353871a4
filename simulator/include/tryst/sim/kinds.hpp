// The built-in node kinds. Their fields are the keys of the model file.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tryst/sim/duration.hpp>

namespace tryst::sim {

/// The interarrival clock of a bursty source runs only while the source is active.
struct bursts {
  duration active;
  duration idle;
};

/// A Poisson process whose rate is `rate[i]` from time `from[i]` on, and 0 before the first.
struct rate_steps {
  std::vector<double> from;
  std::vector<double> rate;
};

/// Makes jobs: at `times`, `interarrival` apart, or at a rate that changes in `steps`.
struct source {
  std::optional<std::vector<double>> times{};
  std::optional<duration> interarrival{};
  /// The first job's time. The default is one interarrival.
  std::optional<double> start{};
  /// How many to make. The default is no end.
  std::optional<std::uint64_t> jobs{};
  std::optional<sim::bursts> bursts{};
  std::optional<rate_steps> steps{};
  std::string job_class = "default";
};

enum class discipline : std::uint8_t { fifo, lifo, priority, shared };

/// A queue with its servers.
struct server {
  std::optional<duration> service{};
  /// Takes precedence over `service` for the classes that it names.
  std::map<std::string, duration> service_by_class{};
  std::uint64_t servers = 1;
  /// The most jobs present, those in service included. Further arrivals are dropped.
  std::optional<std::uint64_t> room{};
  sim::discipline discipline = sim::discipline::fifo;
  /// Classes, highest first. Those not listed come last.
  std::vector<std::string> priorities{};
  /// Present at time 0, and of class `job_class`.
  std::uint64_t jobs = 0;
  std::string job_class = "default";
};

/// Holds each job for `service`, with no queueing.
struct delay {
  duration service;
  /// Present at time 0, and of class `job_class`.
  std::uint64_t jobs = 0;
  std::string job_class = "default";
  /// A job that would overtake an earlier one is held until that has left.
  bool in_order = false;
};

/// A sliding window: job n passes once job n - `size` has come back, by a link with `release`.
struct gate {
  std::uint64_t size;
};

/// Passes jobs on in no time. Like any node, it routes if it has several outputs.
struct fork {};
/// Passes jobs on in no time. Like any node, it merges if it has several inputs.
struct merge {};
/// Waits for every copy that `routing::all` made of a job, and passes one on.
struct join {};
/// Absorbs jobs, and measures their age.
struct sink {};

namespace detail {
class kind_base;
}

/// Any kind with its settings. Making one throws `setting_error` if they make no sense.
class kind {
 public:
  kind(source settings);
  kind(server settings);
  kind(delay settings);
  kind(fork settings);
  kind(merge settings);
  kind(join settings);
  kind(gate settings);
  kind(sink settings);
  explicit kind(std::shared_ptr<const detail::kind_base> made) noexcept : made_(std::move(made)) {}

  const detail::kind_base& base() const noexcept { return *made_; }

 private:
  std::shared_ptr<const detail::kind_base> made_;
};

}  // namespace tryst::sim
