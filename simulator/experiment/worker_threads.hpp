// Workers and a collector, as processes of the runtime.
#pragma once

#include <functional>
#include <tryst/sim/run.hpp>

#include "transport/cluster.hpp"

namespace tryst::sim::detail {

/// What a worker has the collector do with its outcome.
using delivery = std::function<void()>;

/// Calls `work(i)` for each `i` below `count`, on `threads` threads. The deliveries are run one at
/// a time and in the order of `i`, so that nothing depends on which worker was quicker. Once the
/// monitor says stop, no more work is begun. An error stops the monitor too, and so all the work.
void run_on_threads(std::size_t count, std::size_t threads, monitor& watcher,
                    const std::function<delivery(std::size_t)>& work);

inline cluster& world_of(const monitor& watcher) {
  return watcher.world != nullptr ? *watcher.world : alone();
}

/// How many runs of this many threads each fit on the cores.
std::size_t runs_at_once(std::optional<std::uint32_t> cores, const run_options& each);

/// Calls `body` with a monitor of its own, which stops when `outer` does or the time is up.
/// Returns whether it was the time.
bool supervise(monitor& outer, std::optional<double> seconds,
               const std::function<void(monitor&)>& body);

}  // namespace tryst::sim::detail
