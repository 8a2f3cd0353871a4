// Figures over time, in each form of report.
#pragma once

#include <iosfwd>
#include <tryst/sim/result.hpp>

#include "report/pictures/chart.hpp"

namespace tryst::sim::detail {

/// A short table for the plain report.
void write_intervals(std::ostream& out, const result& run);

/// One for each figure that some node has, with the nodes where it is highest.
std::vector<chart> interval_charts(const result& run);

}  // namespace tryst::sim::detail
