#pragma once

#include "file/diagnostics.hpp"

namespace tryst::sim::detail {

/// Stops at what the YAML parser would explain badly or take too long over: tabs that indent,
/// conflict markers, Markdown fences, `//` comments, and brackets nested past the limit.
void prescan(diagnostics& errors);

}  // namespace tryst::sim::detail
