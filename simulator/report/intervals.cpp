#include "report/intervals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ostream>
#include <sstream>
#include <tryst/sim/report.hpp>

#include "report/csv.hpp"
#include "report/text/layout.hpp"
#include "statistics/figures.hpp"
#include "statistics/node_results.hpp"

namespace tryst::sim {
namespace detail {
namespace {

constexpr std::size_t most_nodes_shown = 6;

/// The few nodes with the highest scores, in their own order. One with no score is left out.
template <class Score>
std::vector<node_result> best_nodes(const result& run, std::size_t most, Score score_of) {
  std::vector<double> scores;
  std::vector<node_result> best;
  for_each_node(run, 0, count_nodes(run), [&](const node_result& node) {
    const std::optional<double> score = score_of(node);
    if (!score) return;
    if (best.size() == most) {
      // Of those with equal scores, the earliest stay.
      const auto worst = std::prev(std::min_element(scores.rbegin(), scores.rend()).base());
      if (*score <= *worst) return;
      best.erase(best.begin() + (worst - scores.begin()));
      scores.erase(worst);
    }
    scores.push_back(*score);
    best.push_back(node);
  });
  return best;
}

/// Null if the node has no such figure.
const time_series* series_named(const node_result& node, std::string_view figure) {
  const auto found = std::ranges::find(node.by_interval, figure, &time_series::figure);
  return found != node.by_interval.end() ? &*found : nullptr;
}

/// The nodes where a figure is highest.
std::vector<node_result> highest(const result& run, std::string_view figure) {
  return best_nodes(run, most_nodes_shown, [&](const node_result& node) -> std::optional<double> {
    const time_series* const series = series_named(node, figure);
    if (series == nullptr) return std::nullopt;
    double total = 0;
    for (const std::optional<double> value : series->values) total += value.value_or(0);
    return total > 0 ? std::optional(total) : std::nullopt;
  });
}

std::string field(std::optional<double> value) { return value ? fmt::format("{}", *value) : ""; }

const char* why_undefined(std::string_view figure) {
  if (figure == "utilization" || figure == "blocked") return "no server on duty";
  return figure == "service_level" ? "no job started" : "no job left";
}

/// How many intervals there are for each that is shown.
std::size_t step_for(const result& run, std::size_t most_shown) {
  return (run.intervals.size() - 2) / most_shown + 1;
}

std::string which_intervals(std::size_t step) {
  return step > 1 ? fmt::format("one interval of every {}", step) : "each interval";
}

void write_table(std::ostream& out, const result& run, std::vector<std::string> headings,
                 const std::vector<const time_series*>& columns, std::size_t step) {
  table rows(std::move(headings));
  for (std::size_t index = 0; index + 1 < run.intervals.size(); index += step) {
    std::vector<std::string> row{exact(run.intervals[index])};
    for (const time_series* each : columns) row.push_back(rounded(each->values[index]));
    rows.add(std::move(row));
  }
  rows.write(out);
}

/// A table for each of the busiest nodes that have a rare figure, which is what their user is
/// after.
void write_rare_figures(std::ostream& out, const result& run) {
  constexpr std::size_t most_tables = 3;
  constexpr std::size_t half_hours_in_a_day = 48;
  constexpr std::array<std::string_view, 3> usual{"arrivals", "utilization", "mean_wait"};
  const std::vector<node_result> nodes = best_nodes(run, most_tables, [](const node_result& node) {
    return has_station_figures(node.has) ? std::optional(node.arrivals) : std::nullopt;
  });
  const std::size_t step = step_for(run, half_hours_in_a_day);
  for (const node_result& node : nodes) {
    std::vector<std::string> headings{"from"};
    std::vector<const time_series*> columns;
    for (const time_series& each : node.by_interval) {
      const figure* const what = find_figure(false, each.figure);
      const bool is_rare = what != nullptr && what->only_if != nullptr;
      if (!is_rare && std::ranges::count(usual, each.figure) == 0) continue;
      headings.push_back(each.figure);
      columns.push_back(&each);
    }
    write_table(out, run, std::move(headings), columns, step);
    write_paragraph(out << '\n',
                    fmt::format("That is '{}', in {}.", node.name, which_intervals(step)));
  }
}

}  // namespace

void write_intervals(std::ostream& out, const result& run) {
  constexpr std::size_t most_rows = 24;
  if (run.intervals.size() < 2) return;
  std::string_view figure = "mean_jobs";
  std::vector<node_result> shown = highest(run, figure);
  if (shown.empty()) shown = highest(run, figure = "throughput");
  std::vector<std::string> headings{"from"};
  std::vector<const time_series*> columns;
  for (const node_result& each : shown) {
    headings.push_back(" " + each.name);
    columns.push_back(series_named(each, figure));
  }
  const std::size_t step = step_for(run, most_rows);
  write_table(out, run, std::move(headings), columns, step);
  write_paragraph(
      out << '\n',
      fmt::format("That is {} where it is highest, in {}. --json and --csv give every figure.",
                  figure, which_intervals(step)));
  write_rare_figures(out, run);
}

std::vector<chart> interval_charts(const result& run) {
  constexpr std::size_t most_points = 400;
  std::vector<chart> charts;
  if (run.intervals.size() < 2) return charts;
  const std::size_t step = step_for(run, most_points);
  for (const char* figure :
       {"mean_jobs", "utilization", "mean_wait", "mean_response", "mean_sojourn", "throughput",
        "dropped", "reneged", "baulked", "blocked", "service_level"}) {
    chart drawn{step > 1 ? fmt::format("One interval of every {}", step) : "By interval", "time",
                figure};
    for (const node_result& each : highest(run, figure)) {
      chart::line& line = drawn.lines.emplace_back(chart::line{each.name});
      const auto& [name, values, half_widths] = *series_named(each, figure);
      for (std::size_t index = 0; index < values.size(); index += step) {
        line.points.push_back(
            {exact((run.intervals[index] + run.intervals[index + 1]) / 2), values[index],
             half_widths.empty() ? 0 : half_widths[index].value_or(0), why_undefined(figure)});
      }
    }
    if (!drawn.lines.empty()) charts.push_back(std::move(drawn));
  }
  return charts;
}

}  // namespace detail

void detail::write_rows(std::ostream& out, std::string_view start, const std::string& node,
                        std::span<const time_series> figures, std::size_t interval) {
  for (const auto& [figure, values, half_widths] : figures) {
    out << fmt::format("{},{},{},{},{}\n", start, csv_text(node), figure, field(values[interval]),
                       half_widths.empty() ? "" : field(half_widths[interval]));
  }
}

void write_csv(std::ostream& out, const result& run) {
  out << "from,to,node,figure,value,half_width\n";
  // The rows go by interval, but the nodes are read one by one. So each reading writes one
  // interval, and keeps the rows of as many more as will fit in some ten megabytes.
  const std::size_t nodes = detail::count_nodes(run);
  const std::size_t at_once = 1 + 30'000 / std::max<std::size_t>(nodes, 1);
  for (std::size_t first = 0; first + 1 < run.intervals.size(); first += at_once) {
    std::vector<std::string> spans;
    for (std::size_t at = first; at < first + at_once && at + 1 < run.intervals.size(); ++at)
      spans.push_back(fmt::format("{},{}", run.intervals[at], run.intervals[at + 1]));
    std::vector<std::ostringstream> later(spans.size() - 1);
    detail::for_each_node(run, 0, nodes, [&](const node_result& node) {
      for (std::size_t at = 0; at < spans.size(); ++at) {
        detail::write_rows(at == 0 ? out : later[at - 1], spans[at], node.name, node.by_interval,
                           first + at);
      }
    });
    for (const std::ostringstream& rows : later) out << rows.view();
  }
}

}  // namespace tryst::sim
