// Decides whether nulls are worth sending. Where they cost much more than the events that they let
// through, they are given up for a spell, and recovery does their work. Then they are tried again.
// Each failure in a row doubles the spell.
//
// Only counts are used, so every rank decides alike, and on one processor the costs repeat.
#pragma once

#include <tryst/sim/protocol.hpp>

namespace tryst::sim::detail {

/// At a stall these protocols see only the processes of their own rank. This adds up a count over
/// all the ranks, each of which must call it.
using sum_over_ranks = std::function<std::uint64_t(std::uint64_t)>;

/// Of one process or of all.
struct work_done {
  std::uint64_t events = 0;
  std::uint64_t effort = 0;

  static work_done by(const stall& all, const sum_over_ranks& total);

  work_done since(const work_done& before) const noexcept {
    return {events - before.events, effort - before.effort};
  }
  /// Nulls that cost as much as three events for each that they let through are dearer than turns.
  bool is_dearer_than_turns() const noexcept { return effort > 6 * events; }
};

class null_review {
 public:
  explicit null_review(sum_over_ranks total) : total_(std::move(total)) {}

  /// Call whenever all are blocked. Returns for how many events to do without nulls, or 0.
  /// Recovery by turns is cheap, so if that is possible the nulls must do better to be kept.
  std::uint64_t judge(const stall& all, bool can_take_turns);
  /// Call when the nulls begin again.
  void restart(const stall& all);

 private:
  sum_over_ranks total_;
  std::uint64_t processes_ = 0;
  /// Less than this is too little to judge by.
  std::uint64_t least_effort_ = 0;
  work_done before_;
  std::uint64_t stalls_ = 0;
  unsigned failures_ = 0;
};

}  // namespace tryst::sim::detail
