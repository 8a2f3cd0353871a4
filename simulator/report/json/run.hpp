#pragma once

#include <tryst/sim/result.hpp>

#include "report/json/writer.hpp"

namespace tryst::sim::detail {

/// Raised when a key is removed or changes its meaning.
inline constexpr int json_format = 1;

/// The members of the object that `tryst run --json` prints.
void write_members(json_writer& json, const result& run);

}  // namespace tryst::sim::detail
