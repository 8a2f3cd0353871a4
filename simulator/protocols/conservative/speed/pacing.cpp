#include "protocols/conservative/speed/pacing.hpp"

#include <algorithm>

namespace tryst::sim::detail {
namespace {

constexpr std::uint64_t out_of_reach = ~std::uint64_t{0};

bool can_all_grow(const stall& all) {
  for (std::size_t index = 0; index < all.size(); ++index) {
    const std::span<const output_link> outputs = all[index].outputs();
    if (!std::all_of(outputs.begin(), outputs.end(), std::mem_fn(&output_link::can_grow)))
      return false;
  }
  return true;
}

}  // namespace

bool pacing::takes_over(stall& all) {
  // A replay is there to show the nulls.
  if (!is_wanted_ || all.is_stopping() || (is_on_one_rank_ && all[0].is_recorded())) return false;
  if (!std::exchange(has_seen_links_, true)) can_take_turns_ = is_on_one_rank_ && can_all_grow(all);
  if (phase_ == phase::quiet) {
    if (work_done::by(all, total_).events < quiet_until_) return false;
    phase_ = phase::usual;
    review_.restart(all);
    return false;
  }
  const std::uint64_t spell = review_.judge(all, can_take_turns_);
  if (spell == 0) return false;
  if (!can_take_turns_) {
    phase_ = phase::quiet;
    quiet_until_ = work_done::by(all, total_).events + spell;
    return false;
  }
  phase_ = phase::turns;
  turns_.begin(all);
  turns_.give_out(all, spell);
  review_.restart(all);
  phase_ = phase::usual;
  turns_.dismiss();
  return true;
}

pacer::pacer(logical_process& self, pacing& shared)
    : self_(self),
      shared_(shared),
      patience_(shared.is_wanted_ && self.is_on_cycle() ? 8 * (1 + self.inputs().size())
                                                        : out_of_reach),
      next_review_(shared.is_wanted_ ? 256 : out_of_reach) {}

/// A process that pauses falls silent. The others then come to a stop, and recovery acts.
void pacer::pause_if_due() {
  if (!wants_review() && !(idle_steps_ > patience_ && nulls_pay())) return;
  idle_steps_ = 0;
  self_.pause();
  take_any_turns();
}

/// Whether its own nulls and waits have been so dear that everyone's should be looked at.
bool pacer::wants_review() {
  const work_done now{self_.events(), self_.effort()};
  if (now.effort < next_review_) return false;
  next_review_ = now.effort + std::clamp<std::uint64_t>(now.effort / 8, 256, 8192);
  return now.since(std::exchange(reviewed_, now)).is_dearer_than_turns() &&
         shared_.can_take_turns_ && !self_.is_recorded();
}

}  // namespace tryst::sim::detail
