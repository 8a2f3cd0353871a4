#pragma once

#include "protocols/placement.hpp"

namespace tryst::sim::detail {

struct protocol;

/// All that is settled before a run, and that its replications share.
struct plan {
  /// Throws `model_error`. The model must outlive the plan.
  plan(const model_data& model, const run_options& options, std::uint32_t all_ranks = 1);

  const protocol& how;
  /// Its options are those that will be used: with `ranks`, and a grain if the protocol has one.
  network net;
  placement places;
  std::vector<std::string> warnings;
  /// A queue that has no steady state, or `none`.
  node_id overloaded = none;
};

}  // namespace tryst::sim::detail
