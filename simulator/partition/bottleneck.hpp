#pragma once

#include <tryst/sim/result.hpp>

namespace tryst::sim::detail {

/// Judges from a run's costs what limited its speed-up.
bottleneck find_bottleneck(const result& run);

}  // namespace tryst::sim::detail
