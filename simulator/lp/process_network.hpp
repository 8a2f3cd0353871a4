#pragma once

#include <tryst/sim/protocol.hpp>

#include "lp/stretch.hpp"

namespace tryst::sim::detail {

struct protocol_traits {
  /// It may be wrong, and is watched for that.
  bool is_users = false;
  bool has_controller = false;
  /// Under a seeded schedule, its messages are to be delayed as `slow_links` does.
  bool has_slow_links = false;
  /// Its `recover` is to see the processes of all ranks. Otherwise each rank's `stall` has only
  /// that rank's own, and what it does to them need not be the same on every rank.
  bool looks_at_all = false;
};

/// Builds the network of logical processes at either grain, and runs it under a protocol that is
/// written on the public interface.
ending run_process_network(const stretch& run, protocol& rules, protocol_traits traits = {});

}  // namespace tryst::sim::detail
