// A protocol is one function, listed in `registry.cpp`. It runs the simulation from
// `from` to `until`, must bring each node its arrivals in order, and may do anything else.
#pragma once

#include "protocols/simulation.hpp"

namespace tryst::sim::detail {

struct protocol {
  std::string_view name;
  /// What it can make a logical process of. With neither, it places no nodes on processors.
  bool has_node_grain;
  bool has_processor_grain;
  ending (*run)(simulation&);
  /// The settings that are worth comparing, if it has any of its own.
  std::vector<run_options> (*variants)(run_options) = nullptr;
  /// Why it cannot run a network, if it does not fit them all.
  std::vector<problem> (*obstacles)(const network&) = nullptr;
  /// Its processors share each node's jobs, and not the nodes. It takes no steps that could be
  /// replayed.
  bool is_time_parallel = false;
  /// It calls `mark_intervals` as its nodes move on, so the end of an interval need not be that of
  /// a stretch.
  bool marks_intervals = false;
};

std::span<const protocol> all_protocols();
/// Null if there is none of that name.
const protocol* find_protocol(std::string_view name);

ending run_sequential(simulation& run);
ending run_basic(simulation& run);
ending run_null_message(simulation& run);
std::vector<run_options> with_each_null_rule(run_options options);
ending run_deadlock_recovery(simulation& run);
ending run_window(simulation& run);
ending run_time_warp(simulation& run);
std::vector<run_options> with_each_cancellation(run_options options);
ending run_recurrence(simulation& run);
std::vector<problem> obstacles_to_recurrence(const network& net);

}  // namespace tryst::sim::detail
