#pragma once

#include "lp/stretch.hpp"

namespace tryst::sim::detail {

/// Collective. Runs a stretch on several ranks, in slices of time. Before it and after it, the
/// first rank has all the nodes and jobs, and the others have none.
ending run_in_slices(const stretch& run);

}  // namespace tryst::sim::detail
