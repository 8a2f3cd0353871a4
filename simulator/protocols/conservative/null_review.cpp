#include "protocols/conservative/null_review.hpp"

namespace tryst::sim::detail {

std::uint64_t null_review::judge(bool can_take_turns) {
  const ports::counts now = tally();
  const std::uint64_t events = now.events - before_.events;
  const std::uint64_t effort =
      now.effort - before_.effort + ++stalls_ * (effort_of::meeting + members_.size());
  if (effort < least_effort_ || (!can_take_turns && stalls_ < 8)) return 0;
  const bool are_futile =
      can_take_turns ? effort > most_effort_for_event * events : 4 * stalls_ > events;
  restart();
  failures_ = are_futile ? std::min(failures_ + 1, 7U) : 0;
  return are_futile ? 2 * least_effort_ << failures_ : 0;
}

void null_review::restart() noexcept {
  before_ = tally();
  stalls_ = 0;
}

ports::counts null_review::tally() const noexcept {
  ports::counts all;
  for (const auto& each : members_) {
    all.events += each->io.tally.events;
    all.effort += each->io.tally.effort;
  }
  return all;
}

}  // namespace tryst::sim::detail
