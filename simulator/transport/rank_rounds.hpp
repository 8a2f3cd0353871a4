// Rounds in which all the ranks agree on a time: the end of a window, or GVT. Each is one of the
// cluster's reductions, so a rank sends about as many messages as the logarithm of their number.
//
// The rank's first processor casts its ballot, and the gateway hands every processor the outcome.
// Both are on the thread that may use the cluster. A rank casts no ballot until it has the outcome
// of its last, so no rank is ever more than one ballot ahead of another.
#pragma once

#include <deque>
#include <tryst/sim/stamp.hpp>
#include <tryst/tryst.hpp>

#include "transport/cluster.hpp"

namespace tryst::sim::detail {

/// What one rank says in a round, or what all have said together.
struct ballot {
  std::int64_t sum = 0;
  stamp least = end_of_time;
  /// The greatest of each is taken. None may be negative.
  std::array<std::int64_t, cluster::mixed_size - 3> greatest{};
};

class rank_rounds {
 public:
  /// `processors` are those of this rank. If it has none, it casts blank ballots.
  rank_rounds(cluster& ranks, std::uint32_t processors);

  /// Never waits.
  void cast(const ballot& own);
  /// For the processor at this place on the rank.
  link<ballot>& outcomes(std::uint32_t place) noexcept { return outcomes_[place]; }

  // For the gateway.

  bool is_open() const noexcept { return is_open_; }
  /// Returns whether it has handed out an outcome.
  bool poll();
  /// Collective. Ends the round that some ranks are still in after a failure, or for lack of
  /// processors.
  void close();

 private:
  cluster& ranks_;
  std::deque<link<ballot>> outcomes_;
  std::uint64_t cast_ = 0;
  bool is_open_ = false;
};

}  // namespace tryst::sim::detail
