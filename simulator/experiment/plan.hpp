#pragma once

#include <tryst/sim/run.hpp>

#include "base/cluster.hpp"
#include "experiment/strategy.hpp"

namespace tryst::sim::detail {

/// The warning for a protocol that cannot share a run among ranks.
std::string leaves_ranks_idle(std::string_view protocol, std::uint32_t ranks);

/// Whether a run with these options takes steps that a recording could keep.
bool can_record(const run_options& options, const monitor& watcher);

/// All that is settled before a run, and that its replications share.
struct plan {
  /// Throws `model_error`. The model must outlive the plan. For a model in parts it is collective,
  /// and may throw `needs_whole_model`. It is also collective over `agreeing`, whose ranks may have
  /// different cores but must make the same plan.
  plan(const model_data& model, const run_options& options, std::uint32_t all_ranks = 1,
       cluster& agreeing = alone());

  /// Keeps a time-parallel run to one rank, with a warning, if its jobs are watched one by one.
  void fit_ranks_to(const monitor& watcher);

  /// Its options are those of `first`.
  network net;
  /// How the run begins. Only `auto` changes that later.
  strategy first;
  /// Under `auto`: what was asked for, whether other strategies may be tried, and the events
  /// expected in a unit of time, or 0.
  std::optional<run_options> automatic;
  bool has_race = false;
  double expected_rate = 0;
  std::vector<std::string> warnings;
  /// A queue that has no steady state, or `none`.
  node_id overloaded = none;

 private:
  void place_by_traffic();
};

}  // namespace tryst::sim::detail
