// The shapes that matter to synchronization. Each search stops after a bounded amount of work.
#pragma once

#include <tryst/sim/check.hpp>

#include "model/network.hpp"

namespace tryst::sim::detail {

std::vector<cycle_check> find_tight_cycles(const network& net);
std::vector<fork_merge_pair> find_fork_merge_pairs(const network& net);

}  // namespace tryst::sim::detail
