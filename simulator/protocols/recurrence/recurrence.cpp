// Time-parallel simulation (McGough, 2000). There is no event queue: each node works out all its
// departures from a whole batch of arrivals. One rank takes the batches in `rounds`, and several
// take them in `slices` of time.
#include "protocols/recurrence/rounds.hpp"
#include "protocols/recurrence/sliced_stretch.hpp"
#include "protocols/registry.hpp"

namespace tryst::sim::detail {

std::vector<problem> obstacles_to_recurrence(const network& net) {
  if (find_kernels(net.options.vectors) != nullptr) return evaluation_order(net).obstacles;
  return {{"this CPU does not have those instructions", none, none, "vectors"}};
}

ending run_recurrence(const stretch& run) {
  if (run.hosts.ranks.size > 1) return run_in_slices(run);
  batch_network all(run);
  tick reached = 0;
  std::uint64_t batches = 0;
  all.workers.run([&] {
    all.start();
    rounds each(all);
    while (each.run_one()) {
    }
    reached = each.reached();
    batches = each.count();
    all.queues.keep_all(all.workers);
  });
  all.gather_statistics();
  ending end{reached < run.until ? status::interrupted : status::finished, reached, all.costs()};
  end.sync.batches = batches;
  return end;
}

}  // namespace tryst::sim::detail
