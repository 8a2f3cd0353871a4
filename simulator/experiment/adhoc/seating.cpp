#include "experiment/adhoc/seating.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/validation.hpp"

namespace tryst::sim::detail {
namespace {

/// As many ranks as can share a replication. Only those beyond that go to other replications.
std::uint32_t choose_span(const network& net, const region_map& regions, std::uint32_t ranks,
                          std::optional<std::uint32_t> asked) {
  std::uint64_t processes = 0;
  for (const area& each : regions.areas) processes += each.copies;
  const auto most = static_cast<std::uint32_t>(std::min<std::uint64_t>(ranks, processes));
  if (!asked) {
    const std::uint32_t groups =
        std::min((ranks + most - 1) / most, net.options.replications.value_or(1));
    return std::min(most, ranks / groups);
  }
  if (*asked > 0 && *asked <= most) return *asked;
  if (ranks == 1)
    refuse_option(net.model, "ranks",
                  "there is only one rank; for more, start tryst-mpi with mpirun");
  refuse_option(net.model, "ranks",
                fmt::format("'ranks' must be from 1 to {}{}", most,
                            most < ranks ? ", the logical processes of one replication" : ""));
}

/// By process: about how many events it has in a unit of time.
std::vector<double> work_of_processes(const network& net, const traffic& flows,
                                      const region_map& regions) {
  std::vector<double> work;
  for (const area& each : regions.areas) {
    double rate = 0;
    for (node_id id = 0; id < net.size(); ++id) rate += each.has(id) ? flows.departures[id] : 0;
    work.insert(work.end(), each.copies, std::isfinite(rate) ? rate : 0);
  }
  const double mean =
      std::accumulate(work.begin(), work.end(), 0.0) / static_cast<double>(work.size());
  // Even a process with no jobs must save its state in each period.
  for (double& each : work) each = mean > 0 ? each / mean + 0.1 : 1;
  return work;
}

/// By process. It goes to the rank in whose share of the work its middle lies, except that no rank
/// is left without one.
std::vector<std::uint32_t> deal_processes(const std::vector<double>& work, std::uint32_t span) {
  const double share = std::accumulate(work.begin(), work.end(), 0.0) / span;
  std::vector<std::uint32_t> ranks;
  std::uint32_t rank = 0;
  double before = 0;
  for (const double each : work) {
    const bool is_needed_further_on = work.size() - ranks.size() < span - rank;
    if (!ranks.empty() && rank + 1 < span &&
        (is_needed_further_on || before + each / 2 > share * (rank + 1)))
      ++rank;
    ranks.push_back(rank);
    before += each;
  }
  return ranks;
}

/// The ranks from `first` to `last` hold the copies of one region.
struct holders {
  std::uint32_t first;
  std::uint32_t last;

  bool include(std::uint32_t rank) const noexcept { return rank >= first && rank <= last; }
};

link_routes find_routes(const region_map& regions, const std::vector<holders>& held_by,
                        std::uint32_t own) {
  std::vector<bool> is_read(regions.estimated.size());
  std::vector<bool> is_written(regions.estimated.size());
  for (std::size_t index = 0; index < held_by.size(); ++index) {
    if (!held_by[index].include(own)) continue;
    for (const std::size_t link : regions.areas[index].inputs) is_read[link] = true;
    for (const std::size_t link : regions.areas[index].outputs) is_written[link] = true;
  }
  link_routes routes;
  for (std::size_t index = 0; index < held_by.size(); ++index) {
    const area& other = regions.areas[index];
    const bool writes_to_us =
        std::ranges::any_of(other.outputs, [&](std::size_t link) -> bool { return is_read[link]; });
    for (std::uint32_t rank = held_by[index].first; rank <= held_by[index].last; ++rank) {
      if (rank == own) continue;
      if (writes_to_us) routes.add_writer(rank);
      for (const std::size_t link : other.inputs) {
        if (is_written[link]) routes.add_reader(link, rank);
      }
    }
  }
  return routes;
}

}  // namespace

seating::seating(const network& net, const traffic& flows, const region_map& regions,
                 const cluster& world, std::optional<std::uint32_t> asked)
    : span(choose_span(net, regions, world.size, asked)),
      groups(world.size / span),
      group(world.rank / span),
      homes(net.size()) {
  if (group == groups) return;
  const std::uint32_t own = world.rank % span;
  const std::vector<std::uint32_t> ranks =
      deal_processes(work_of_processes(net, flows, regions), span);
  first = static_cast<std::size_t>(std::ranges::lower_bound(ranks, own) - ranks.begin());
  end = static_cast<std::size_t>(std::ranges::upper_bound(ranks, own) - ranks.begin());
  std::vector<holders> held_by;
  for (std::size_t seat = 0; const area& each : regions.areas) {
    held_by.push_back({ranks[seat], ranks[seat + each.copies - 1]});
    seat += each.copies;
  }
  routes = find_routes(regions, held_by, own);
  for (std::size_t index = held_by.size(); index-- > 0;) {
    for (node_id id = 0; id < net.size(); ++id) {
      if (regions.areas[index].roles[id] == area::role::core) homes[id] = held_by[index].first;
    }
  }
}

}  // namespace tryst::sim::detail
