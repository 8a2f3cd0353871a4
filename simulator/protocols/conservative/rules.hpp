#pragma once

#include <optional>
#include <tryst/sim/options.hpp>

namespace tryst::sim::detail {

/// All that sets `basic`, `null-message` and `deadlock-recovery` apart.
struct rules {
  /// Empty if no nulls are sent.
  std::optional<null_rule> nulls;
  /// When all are blocked, the controller moves link clocks on as far as is safe.
  bool recovers;

  /// For how many steps a process on a cycle passes on nulls alone before it pauses.
  std::size_t patience() const noexcept { return recovers ? 8 : 256; }

  bool eager() const noexcept { return nulls == null_rule::eager; }
  bool on_demand() const noexcept { return nulls == null_rule::demand; }
  /// Nulls go out only before a wait, and nobody waits for one to be taken.
  bool sparing() const noexcept { return nulls && !eager(); }
};

}  // namespace tryst::sim::detail
