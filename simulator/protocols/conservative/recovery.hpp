// Recovery from deadlock (Chandy and Misra, 1981). When every process is blocked, the lower bound
// of each input is known. Raising the input's clock to it does what a null would have done.
#pragma once

#include <tryst/sim/protocol.hpp>

namespace tryst::sim::detail {

// Each returns whether it woke any process.

/// Raises the clocks of the processes that can then run an event, or end.
bool release_safe_events(stall& all);
/// Raises the clocks of all.
bool raise_all_clocks(stall& all);

}  // namespace tryst::sim::detail
