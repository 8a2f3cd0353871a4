// How long a run must be before its own figures can show how much they vary. A run that is shorter
// than the model's slowest time scale looks steady, and is not. So this comes from the model.
#pragma once

#include <span>
#include <string>

#include "model/analysis/demands.hpp"

namespace tryst::sim::detail {

/// In the model's unit of time.
struct time_scales {
  /// The start, the last change of a rate or a shift, and their effects are over by this time.
  double settling = 0;
  /// The longest relaxation time of a queue.
  double memory = 0;
  /// No replication gives an interval before this time.
  double shortest_run = 0;
  /// What sets that, such as `100 cycles of the bursts of 'a'`.
  std::string slowest;
  /// Some node is of a user's own kind, of which the model says nothing.
  bool has_unknowns = false;
};

/// The nodes are in order. What is far smaller than the `precision` is left to `rare_draws`.
time_scales find_time_scales(const demands& model, std::span<const node_id> nodes,
                             double precision);

}  // namespace tryst::sim::detail
