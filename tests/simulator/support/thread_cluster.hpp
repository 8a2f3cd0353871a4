#pragma once

#include <tryst/sim/run.hpp>

namespace testing {

/// Calls `body` on a thread for each rank, with a monitor that joins it to the others as MPI would.
/// Returns the first rank's result, or throws its exception.
tryst::sim::result on_ranks(std::uint32_t count,
                            const std::function<tryst::sim::result(tryst::sim::monitor&)>& body);

/// What this rank has told others so far, by `cluster::tell`. Call from such a body.
struct told_count {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
};
told_count told_by(const tryst::sim::monitor& own);

}  // namespace testing
