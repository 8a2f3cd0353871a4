#pragma once

#include <tryst/sim/result.hpp>

namespace tryst::sim::detail {

/// The cores that this program may run on.
std::uint32_t usable_cores() noexcept;

/// Judges from a run's costs what limited its speed-up.
bottleneck find_bottleneck(const result& run);

}  // namespace tryst::sim::detail
