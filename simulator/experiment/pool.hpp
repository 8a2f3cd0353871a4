#pragma once

#include <tryst/sim/experiments.hpp>

namespace tryst::sim::detail {

/// The results of replications, folded into one. Add them in their own order, since sums of
/// floating-point numbers depend on it.
class pool {
 public:
  void add(std::uint32_t replication, attempt done);

  /// The means, with an interval for each from the spread between the replications. Throws
  /// `run_error` if all were lost.
  result finish(double wall_seconds);

 private:
  /// By the method of Welford (1962).
  struct running_mean {
    double count = 0;
    double mean = 0;
    double squares = 0;

    void add(std::optional<double> value) noexcept;
    std::optional<double> value() const noexcept;
  };

  void add_totals(const result& one);
  void add_series(const result& one);
  void finish_series();
  std::optional<double> half_width_of(const running_mean& of);

  std::optional<result> total_;
  /// By count. A quantile takes long, and there are few different ones.
  std::map<double, double> quantiles_;
  /// By node, then figure, then the node as a whole and each class.
  std::vector<running_mean> means_;
  /// By node, then series, then interval.
  std::vector<std::vector<std::vector<running_mean>>> series_;
  std::vector<lost_replication> lost_;
};

}  // namespace tryst::sim::detail
