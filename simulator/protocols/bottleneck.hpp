#pragma once

#include <tryst/sim/result.hpp>

#include "platform/platform.hpp"

namespace tryst::sim::detail {

using platform::usable_cores;

/// Judges from a run's costs what limited its speed-up.
bottleneck find_bottleneck(const result& run);

}  // namespace tryst::sim::detail
