// Which processor simulates which node.
#pragma once

#include <algorithm>

#include "model/analysis/traffic.hpp"

namespace tryst::sim::detail {

using processor_id = std::uint16_t;

/// Over all the ranks of a run. Each rank may have `most_processors`.
inline constexpr std::uint32_t most_processors_in_all = 1U << 16U;

struct placement {
  /// May be fewer than the run was given, if there are too few nodes to go round.
  std::uint32_t processors = 1;
  /// Rank r has the processors from r times this.
  std::uint32_t per_rank = 1;
  /// By node. Empty if there is one processor, or if the model is in parts.
  std::vector<processor_id> owners{};
  /// For a model in parts.
  std::optional<node_division> sliced{};

  std::uint32_t processor_of(node_id id) const noexcept {
    return !owners.empty() ? owners[id] : sliced ? sliced->owner_of(id) : 0;
  }
  std::uint32_t rank_of(std::uint32_t processor) const noexcept { return processor / per_rank; }
  /// A rank has the processors from its first up to the next rank's first. It may have none.
  std::uint32_t first_on(std::uint32_t rank) const noexcept {
    return std::min(rank * per_rank, processors);
  }
};

inline std::string processor_name(std::size_t index) {
  return "processor " + std::to_string(index);
}

/// Balances the expected events, and cuts where there is little traffic and much lookahead.
placement place(const network& net, const traffic& flows, std::uint32_t per_rank,
                std::uint32_t ranks);

/// Collective. For a model in parts: each processor has an equal share of its rank's part. Throws
/// `needs_whole_model` if that will not do.
placement place_parts(const network& net, std::uint32_t per_rank);

/// What the traffic and the lookahead suggest that a conservative protocol would gain over one
/// processor, if jobs came `scale` times as often as `flows` says.
double expected_speed_up(const placement& places, const network& net, const traffic& flows,
                         double scale = 1);

/// The same as `place` by these loads, into at most `parts`, and with no regard to pins. Gives each
/// node its part.
std::vector<processor_id> divide(const network& net, const traffic& flows,
                                 const std::vector<double>& loads, std::uint32_t parts);

/// Cuts a chain into `parts` runs with the least sum of squared loads, and gives each element's
/// run. There must be no fewer elements than parts. A cut into more than `most_processors` is only
/// close to the best.
std::vector<processor_id> cut_chain(std::span<const double> loads, std::uint32_t parts);

}  // namespace tryst::sim::detail
