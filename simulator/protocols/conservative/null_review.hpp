// Decides whether nulls are worth sending. Where they cost much more than the events that they let
// through, they are given up for a spell, and recovery does their work. Then they are tried again.
// Each failure in a row doubles the spell.
//
// Only counts are used, so every rank decides alike, and on one processor the costs repeat.
#pragma once

#include "protocols/conservative/logical_process.hpp"

namespace tryst::sim::detail {

class null_review {
 public:
  null_review(const processes& members, std::size_t wires)
      : members_(members), least_effort_(1024 + 16 * wires) {}

  /// Call whenever all are blocked. Returns for how many events to do without nulls, or 0.
  /// Recovery by turns is cheap, so if that is possible the nulls must do better to be kept.
  std::uint64_t judge(bool can_take_turns);
  /// Call when the nulls begin again.
  void restart() noexcept;

  /// Of all the processes, so far.
  ports::counts tally() const noexcept;

 private:
  const processes& members_;
  /// Less than this is too little to judge by.
  std::uint64_t least_effort_;
  ports::counts before_;
  std::uint64_t stalls_ = 0;
  unsigned failures_ = 0;
};

}  // namespace tryst::sim::detail
