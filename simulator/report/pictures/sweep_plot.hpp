#pragma once

#include <map>
#include <tryst/sim/experiments.hpp>

#include "report/pictures/chart.hpp"

namespace tryst::sim::detail {

/// One column of a sweep against one axis, with a line for each combination of the other axes.
class sweep_plot {
 public:
  /// The grid's axes are the first of the headings. `baseline` says what differences are from.
  /// Throws `model_error` if a choice is wrong.
  sweep_plot(std::string title, const grid& points, const std::vector<std::string>& headings,
             const std::optional<std::string>& figure, const std::optional<std::string>& against,
             const std::string& baseline);

  /// `axes` is `x`, `y` or `xy`. Throws `model_error` if it is not, or if x is not of numbers.
  void use_log_axes(std::string_view axes, const grid& points);

  /// The cells of one row, as text.
  void add(const std::vector<std::string>& row);
  std::string svg() const { return chart_.svg(); }

 private:
  const std::vector<std::string>& headings_;
  chart chart_;
  std::size_t x_column_ = 0;
  std::size_t y_column_;
  std::size_t status_column_;
  std::vector<std::size_t> line_columns_;
};

}  // namespace tryst::sim::detail
