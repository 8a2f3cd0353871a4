// Which rank runs each logical process, and so which ranks must hear of each link.
//
// The ranks form groups of one size, and a group runs one replication at a time. Each rank of a
// group has a run of consecutive processes, so the copies of a region stay together, and the order
// of the ranks is that of the processes.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "experiment/adhoc/link_routes.hpp"
#include "experiment/adhoc/regions.hpp"

namespace tryst::sim::detail {

struct seating {
  /// `asked` is the size of a group. Throws `model_error` if there can be no such group.
  seating(const network& net, const traffic& flows, const region_map& regions, const cluster& world,
          std::optional<std::uint32_t> asked);

  bool has(std::size_t seat) const noexcept { return seat >= first && seat < end; }

  /// The ranks of a group.
  std::uint32_t span;
  std::uint32_t groups;
  /// That of this rank. Ranks that are too few to make a group have the number `groups`.
  std::uint32_t group;
  /// This rank's processes, which count through the copies of each region in turn.
  std::size_t first = 0;
  std::size_t end = 0;
  link_routes routes;
  /// By node: the rank that pools the reports of it, which is that of its first reporter.
  std::vector<std::uint32_t> homes;
};

}  // namespace tryst::sim::detail
