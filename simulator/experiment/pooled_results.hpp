#pragma once

#include <set>
#include <tryst/sim/experiments.hpp>

namespace tryst::sim::detail {

/// The results of replications, folded into one. Add them in their own order, since sums of
/// floating-point numbers depend on it.
class pooled_results {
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

  /// One for each of a node's figures.
  using figure_means = std::vector<running_mean>;

  struct class_means {
    /// The classes that some replication has seen at the node.
    std::map<std::size_t, figure_means> seen;
    figure_means unseen;

    void add(const node_result& node);
    const figure_means& operator[](std::size_t index) const;
    class_figures values(const node_result& node) const;
  };

  void add_warnings(std::vector<std::string> found);
  void add_totals(const result& one);
  void add_series(const result& one);
  void finish_series();
  std::optional<double> half_width_of(const running_mean& of);

  std::optional<result> total_;
  /// By count. A quantile takes long, and there are few different ones.
  std::map<double, double> quantiles_;
  /// By node, then figure.
  std::vector<running_mean> means_;
  /// By node, if there are several classes.
  std::vector<class_means> by_class_;
  std::vector<std::string> warnings_;
  /// The first clause of each warning so far, with its numbers left out.
  std::set<std::string> warned_;
  /// By node, then series, then interval.
  std::vector<std::vector<std::vector<running_mean>>> series_;
  std::vector<lost_replication> lost_;
};

}  // namespace tryst::sim::detail
