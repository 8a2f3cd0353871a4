#include "protocols/conservative/speed/null_review.hpp"

#include <algorithm>

namespace tryst::sim::detail {

work_done work_done::by(const stall& all, const sum_over_ranks& total) {
  work_done sum;
  for (std::size_t index = 0; index < all.size(); ++index) {
    const logical_process& each = all[index];
    sum.events += each.events();
    sum.effort += each.effort();
  }
  return {total(sum.events), total(sum.effort)};
}

std::uint64_t null_review::judge(const stall& all, bool can_take_turns) {
  constexpr std::uint64_t effort_of_stall = 20;
  if (least_effort_ == 0) {
    std::uint64_t inputs = 0;
    for (std::size_t index = 0; index < all.size(); ++index) inputs += all[index].inputs().size();
    least_effort_ = 1024 + 16 * total_(inputs);
    processes_ = total_(all.size());
  }
  work_done lately = work_done::by(all, total_).since(before_);
  lately.effort += ++stalls_ * (effort_of_stall + processes_);
  if (lately.effort < least_effort_ || (!can_take_turns && stalls_ < 8)) return 0;
  const bool are_futile =
      can_take_turns ? lately.is_dearer_than_turns() : 4 * stalls_ > lately.events;
  restart(all);
  failures_ = are_futile ? std::min(failures_ + 1, 7U) : 0;
  return are_futile ? 2 * least_effort_ << failures_ : 0;
}

void null_review::restart(const stall& all) {
  before_ = work_done::by(all, total_);
  stalls_ = 0;
}

}  // namespace tryst::sim::detail
