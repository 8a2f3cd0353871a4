// Many runs at once: protocols side by side, and sweeps of parameters.
#pragma once

#include <tryst/sim/file.hpp>
#include <tryst/sim/run.hpp>

namespace tryst::sim {

/// A run among many, which may fail without stopping the others.
struct attempt {
  /// After an error, only its `model` and `options` are set.
  sim::result result;
  /// The message of a `run_error`, or empty.
  std::string error{};
  /// It passed the time limit, and so its status is `interrupted`.
  bool timed_out = false;
};

struct comparison {
  /// The sequential run comes first.
  std::vector<attempt> runs;

  /// Whether all the runs that came to their end have one digest.
  bool digests_agree() const;
  /// The sequential run's time over this one's, if both came to their end.
  std::optional<double> speed_up(const attempt& one) const;
};

/// Runs the model under each protocol and null rule in turn. Each but the sequential one is stopped
/// after `time_limit` seconds: by default 5, or 50 times the sequential run's time if that is more.
comparison compare(const model& network, const run_options& options, monitor& watcher,
                   std::optional<double> time_limit = {});

/// `design` minus `baseline`, with Student's interval on the differences between replications of
/// the same number. Only those count in which both have a value; the mean needs one such pair, and
/// the half-width two. Throws `std::invalid_argument` if either kept no `values`, or if the
/// confidence is not between 0 and 1.
estimate paired_difference(const estimate& design, const estimate& baseline,
                           double confidence = 0.95);

/// Something that a sweep varies.
struct axis {
  std::string name;
  std::vector<std::string> values;
};

/// Every combination of the axes' values. The last axis varies fastest.
class grid {
 public:
  /// Throws `model_error` if there are more than a million.
  explicit grid(std::vector<axis> axes);

  std::size_t size() const noexcept { return size_; }
  const std::vector<axis>& axes() const noexcept { return axes_; }
  /// One value for each axis.
  std::vector<std::string> operator[](std::size_t point) const;

 private:
  std::vector<axis> axes_;
  std::size_t size_ = 1;
};

struct sweep_options {
  /// Points before this one are passed over.
  std::size_t first = 0;
  /// How many cores to keep busy. The default is all.
  std::optional<std::uint32_t> cores{};
};

/// Runs `make(values)` for each point, several at once, and calls `done(point, run)` for each in
/// the grid's order. `make` is called on several threads. Returns false if the monitor stopped it.
bool sweep(const grid& points,
           const std::function<model_file(const std::vector<std::string>&)>& make,
           const std::function<void(std::size_t, const attempt&)>& done, monitor& watcher,
           const sweep_options& options = {});

}  // namespace tryst::sim
