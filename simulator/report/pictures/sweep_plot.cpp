#include "report/pictures/sweep_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "file/expression.hpp"
#include "file/text_input.hpp"
#include "report/sweep_columns.hpp"

namespace tryst::sim::detail {
namespace {

std::string default_figure(const std::vector<std::string>& headings) {
  for (const std::string_view ending : {".mean_sojourn.difference", ".mean_response.difference",
                                        ".difference", ".mean_sojourn", ".mean_response"}) {
    for (const std::string& each : headings) {
      if (each.ends_with(ending)) return each;
    }
  }
  return "events";
}

}  // namespace

sweep_plot::sweep_plot(std::string title, const grid& points,
                       const std::vector<std::string>& headings,
                       const std::optional<std::string>& figure,
                       const std::optional<std::string>& against, const std::string& baseline)
    : headings_(headings),
      y_column_(find_column(headings, figure.value_or(default_figure(headings)), "--figure")),
      status_column_(points.axes().size()) {
  for (std::size_t column = 0; column < points.axes().size(); ++column) {
    if (points.axes()[column].values.size() > 1) line_columns_.push_back(column);
  }
  if (line_columns_.empty())
    throw model_error("--plot needs a list to draw against, such as --set gap=7..12");
  x_column_ = against
                  ? find_column(std::span(headings).first(status_column_), *against, "--against")
                  : line_columns_[0];
  std::erase(line_columns_, x_column_);
  if (const std::size_t lines = points.size() / points.axes()[x_column_].values.size();
      lines > chart::most_lines) {
    throw model_error(
        fmt::format("--plot would draw {} lines, and can tell {} apart", lines, chart::most_lines));
  }
  chart_ = {std::move(title), headings[x_column_], headings[y_column_]};
  chart_.is_of_differences = !baseline.empty() && chart_.y_label.ends_with(".difference");
  if (chart_.is_of_differences) chart_.title += ": differences from " + baseline;
}

void sweep_plot::use_log_axes(std::string_view axes, const grid& points) {
  if (axes != "x" && axes != "y" && axes != "xy")
    throw model_error(fmt::format("--log {}: it must be x, y or xy", excerpt(axes)));
  chart_.has_log_x = axes != "y";
  chart_.has_log_y = axes != "x";
  for (const std::string& value : points.axes()[x_column_].values) {
    if (!chart_.has_log_x || std::isfinite(parse_number(value).value_or(NAN))) continue;
    throw model_error(fmt::format("--log {}: the x axis needs numbers, but {} has the value {}",
                                  axes, chart_.x_label, excerpt(value)));
  }
}

void sweep_plot::add(const std::vector<std::string>& row) {
  std::string label;
  for (const std::size_t column : line_columns_)
    label += fmt::format("{}{}={}", label.empty() ? "" : ", ", headings_[column], row[column]);
  auto line = std::find_if(chart_.lines.begin(), chart_.lines.end(),
                           [&](const chart::line& each) { return each.label == label; });
  if (line == chart_.lines.end()) line = chart_.lines.insert(line, {label});
  const std::string& outcome = row[status_column_];
  chart::point& added =
      line->points.emplace_back(chart::point{row[x_column_], std::nullopt, 0, outcome});
  const bool has_gridlock = shows_gridlock(headings_, row);
  if (has_gridlock) added.note = added.caution = "gridlock";
  if (outcome != "finished") return;
  if (!has_gridlock) added.note = "undefined";
  added.y = parse_number(row[y_column_]);
  if (y_column_ + 1 < row.size() &&
      headings_[y_column_ + 1] == headings_[y_column_] + ".half_width") {
    added.half_width = parse_number(row[y_column_ + 1]).value_or(0);
  }
}

}  // namespace tryst::sim::detail
