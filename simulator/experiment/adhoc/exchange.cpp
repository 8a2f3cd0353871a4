#include "experiment/adhoc/exchange.hpp"

#include <array>
#include <exception>
#include <set>

#include "transport/on_failure.hpp"

namespace tryst::sim::detail {
namespace {

void run_round(std::span<adhoc_process> processes, const space_time& memory, std::size_t first,
               std::size_t end, worker_group& workers) {
  const std::size_t busy = std::min(workers.size(), processes.size());
  // Dealt out in turn, since neighbours in the list are copies of one region.
  workers.each({busy, busy}, [&](chunk own) {
    for (std::size_t index = own.index; index < processes.size(); index += busy)
      processes[index].run(first, end, memory);
  });
}

/// Collective. The period is that of the first process that is stuck.
livelock agree_on_livelock(std::span<const adhoc_process> processes, cluster& ranks) {
  using dispute = std::pair<std::optional<std::size_t>, std::set<std::size_t>>;
  dispute own;
  for (const adhoc_process& each : processes) {
    if (!own.first) own.first = each.stuck_at();
    for (const std::size_t link : each.disputed_links()) own.second.insert(link);
  }
  const auto [period, links] = combine(ranks, std::move(own), [](dispute& all, dispute more) {
    if (!all.first) all.first = more.first;
    all.second.merge(more.second);
  });
  return {period.value_or(0), {links.begin(), links.end()}};
}

}  // namespace

settlement settle_stretch(std::span<adhoc_process> processes, space_time& memory, std::size_t first,
                          std::size_t end, worker_group& workers, cluster& ranks,
                          const link_routes& routes) {
  for (adhoc_process& each : processes) each.begin(first, end);
  for (std::vector<space_time::record> written;; written.clear()) {
    // A rank that has an error still ends the round, since the others wait for it there.
    std::exception_ptr error;
    on_failure([&] { run_round(processes, memory, first, end, workers); },
               [&] { error = std::current_exception(); });
    std::array<std::int64_t, 4> counts{error ? 1 : 0};
    auto& [errors, worked, stuck, failed] = counts;
    for (adhoc_process& each : processes) {
      worked += each.post(written) ? 1 : 0;
      stuck += each.stuck_at() ? 1 : 0;
      failed += each.failure() ? 1 : 0;
    }
    // Each writer has a place of its own in the memory, so their order does not matter.
    for (const space_time::record& each : routes.swap(ranks, written)) memory.write(each);
    for (const space_time::record& each : written) memory.write(each);
    ranks.reduce(counts, cluster::fold::sum);
    if (errors > 0) {
      together(ranks, [&] {
        if (error) std::rethrow_exception(error);
      });
    }
    if (stuck > 0) return {agree_on_livelock(processes, ranks), static_cast<std::size_t>(failed)};
    memory.settle();
    if (worked == 0) return {std::nullopt, static_cast<std::size_t>(failed)};
  }
}

}  // namespace tryst::sim::detail
