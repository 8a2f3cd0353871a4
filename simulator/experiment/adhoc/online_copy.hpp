// A copy of a region that runs beside the real system: its sources follow the sensors, and it keeps
// the figures of its latest periods only.
#pragma once

#include <vector>

#include "experiment/adhoc/layout.hpp"
#include "experiment/adhoc/measurements.hpp"

namespace tryst::sim::detail {

/// The measurements must be turned to each period that it is asked to simulate or to judge.
class online_copy final : public region_copy {
 public:
  online_copy(const process_layout& layout, const region_model& shared,
              const measurements& measured, std::uint32_t stream);

  void simulate(std::size_t period, std::span<const flow> inputs) override;
  bool is_refuted(std::size_t period) const override;

  /// The figures of one of the model's `reported` nodes, in the periods from `first` to `end`. The
  /// whole network must have an `interval` of one period, and room for one more than those.
  std::vector<time_series> figures_in(std::size_t reported, std::size_t first,
                                      std::size_t end) const;

 private:
  struct period_end {
    /// By sensor: the rate with which the period was simulated.
    std::vector<double> assumed;
    /// By reported node, since time 0.
    std::vector<node_statistics::totals> marks;
    std::vector<station_totals> station_marks;
  };

  const period_end& at(std::size_t period) const noexcept { return ends_[period % ends_.size()]; }

  const network& whole_;
  const measurements& measured_;
  std::vector<period_end> ends_;
};

}  // namespace tryst::sim::detail
