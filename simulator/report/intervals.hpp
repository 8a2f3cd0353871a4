// Figures over time, in each form of report.
#pragma once

#include <iosfwd>
#include <span>
#include <tryst/sim/result.hpp>

#include "report/pictures/chart.hpp"

namespace tryst::sim::detail {

/// A short table for the plain report.
void write_intervals(std::ostream& out, const result& run);

/// One for each figure that some node has, with the nodes where it is highest.
std::vector<chart> interval_charts(const result& run);

/// A CSV row for each of a node's figures in one interval. Each begins with the fields of `start`.
void write_rows(std::ostream& out, std::string_view start, const std::string& node,
                std::span<const time_series> figures, std::size_t interval);

}  // namespace tryst::sim::detail
