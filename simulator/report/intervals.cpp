#include "report/intervals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ostream>
#include <tryst/sim/report.hpp>

#include "report/csv.hpp"
#include "report/text/layout.hpp"
#include "statistics/figures.hpp"

namespace tryst::sim {
namespace detail {
namespace {

constexpr std::size_t most_nodes_shown = 6;

struct node_series {
  const node_result* node;
  const time_series* series;
  double total;
};

/// The nodes where a figure is highest, in their own order.
std::vector<node_series> highest(const result& run, std::string_view figure) {
  std::vector<node_series> found;
  for (const node_result& node : run.nodes) {
    for (const time_series& each : node.by_interval) {
      if (each.figure != figure) continue;
      double total = 0;
      for (const std::optional<double> value : each.values) total += value.value_or(0);
      if (total > 0) found.push_back({&node, &each, total});
    }
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const node_series& a, const node_series& b) { return a.total > b.total; });
  found.resize(std::min(found.size(), most_nodes_shown));
  std::sort(found.begin(), found.end(),
            [](const node_series& a, const node_series& b) { return a.node < b.node; });
  return found;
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
                 const std::vector<node_series>& columns, std::size_t step) {
  table rows(std::move(headings));
  for (std::size_t index = 0; index + 1 < run.intervals.size(); index += step) {
    std::vector<std::string> row{exact(run.intervals[index])};
    for (const node_series& each : columns) row.push_back(rounded(each.series->values[index]));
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
  std::vector<const node_result*> nodes;
  for (const node_result& node : run.nodes) {
    if (has_station_figures(node.has)) nodes.push_back(&node);
  }
  std::ranges::stable_sort(nodes, std::greater(), &node_result::arrivals);
  nodes.resize(std::min(nodes.size(), most_tables));
  std::sort(nodes.begin(), nodes.end());
  const std::size_t step = step_for(run, half_hours_in_a_day);
  for (const node_result* node : nodes) {
    std::vector<std::string> headings{"from"};
    std::vector<node_series> columns;
    for (const time_series& each : node->by_interval) {
      const figure* const what = find_figure(false, each.figure);
      const bool is_rare = what != nullptr && what->only_if != nullptr;
      if (!is_rare && std::ranges::count(usual, each.figure) == 0) continue;
      headings.push_back(each.figure);
      columns.push_back({node, &each, 0});
    }
    write_table(out, run, std::move(headings), columns, step);
    write_paragraph(out << '\n',
                    fmt::format("That is '{}', in {}.", node->name, which_intervals(step)));
  }
}

}  // namespace

void write_intervals(std::ostream& out, const result& run) {
  constexpr std::size_t most_rows = 24;
  if (run.intervals.size() < 2) return;
  std::string_view figure = "mean_jobs";
  if (highest(run, figure).empty()) figure = "throughput";
  const std::vector<node_series> shown = highest(run, figure);
  std::vector<std::string> headings{"from"};
  for (const node_series& each : shown) headings.push_back(" " + each.node->name);
  const std::size_t step = step_for(run, most_rows);
  write_table(out, run, std::move(headings), shown, step);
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
    for (const node_series& each : highest(run, figure)) {
      chart::line& line = drawn.lines.emplace_back(chart::line{each.node->name});
      const auto& [name, values, half_widths] = *each.series;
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
  for (std::size_t index = 0; index + 1 < run.intervals.size(); ++index) {
    const std::string span = fmt::format("{},{}", run.intervals[index], run.intervals[index + 1]);
    for (const node_result& node : run.nodes)
      detail::write_rows(out, span, node.name, node.by_interval, index);
  }
}

}  // namespace tryst::sim
