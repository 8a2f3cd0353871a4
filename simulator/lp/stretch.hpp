#pragma once

#include <any>

#include "engine/node_set.hpp"
#include "recording/instruments.hpp"
#include "transport/result_archive.hpp"

namespace tryst::sim::detail {

/// How a protocol's stretch of a run ended, and what it cost.
struct ending {
  sim::status status = sim::status::finished;
  /// Every node has done all that comes before this. Empty if they stopped at different times.
  std::optional<tick> horizon{};
  sync_cost sync{};
  std::vector<wait> deadlock{};

  void persist(archive& saved) { saved(status, horizon, sync, deadlock); }
};

/// Collective. The earliest time at which all nodes can stop together. Call while none is running.
inline tick earliest_common_stop(const run_state& state, cluster& ranks) {
  return greatest(ranks, state.most(std::max<tick>(state.from, 1),
                                    [](const node& each) { return each.now() + 1; }));
}

/// All that a protocol is given: logical processes to run from `from` up to `until`, processors to
/// run them on, and instruments to report to.
class stretch {
 public:
  stretch(run_state& state, const run_options& asked, const detail::hosts& hosted,
          instruments& watching, std::any& kept)
      : net(state.net),
        options(asked),
        from(state.from),
        until(state.until),
        processes(state.processes()),
        gauge(state.gauge),
        hosts(hosted),
        watch(watching),
        workspace(kept),
        state_(state) {}

  node_set nodes_of(std::uint32_t process) const noexcept { return {state_, process}; }
  bool always_scans() const noexcept { return state_.always_scans; }
  tick earliest_common_stop() const { return detail::earliest_common_stop(state_, hosts.ranks); }

  const network& net;
  const run_options& options;
  const tick from;
  const tick until;
  const process_map& processes;
  job_gauge& gauge;
  const detail::hosts& hosts;
  instruments& watch;
  /// What a protocol would be slow to make again for the next stretch, if one follows at once.
  std::any& workspace;

 private:
  run_state& state_;
};

}  // namespace tryst::sim::detail
