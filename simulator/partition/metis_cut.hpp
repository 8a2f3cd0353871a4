#pragma once

#include "partition/placement.hpp"

namespace tryst::sim::detail {

/// A round of synchronization between processors costs about as much as this many messages.
inline constexpr double messages_per_round = 20;

/// Multilevel recursive bisection (Karypis and Kumar, 1998). Gives each node its part, or nothing
/// if there is nothing to cut, or if METIS could not fill every part.
std::vector<processor_id> cut_with_metis(const network& net, const traffic& flows,
                                         const std::vector<double>& loads, std::uint32_t parts);

}  // namespace tryst::sim::detail
