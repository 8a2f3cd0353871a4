// What happens at a channel operation that needs no wait.
//
// The process steps aside for a high-priority process or an errand, but stays first in its queue,
// so that the order of its equals does not change. It goes to the back when it has had the
// processor to itself for a whole time slice, or when the processor's budget of switches runs out.
#include "domain.hpp"
#include "host_loop.hpp"

namespace tryst::detail {

void dispatcher::pause() noexcept {
  auto& here = static_cast<scheduler&>(*this);
  operations_left += std::exchange(operations_held, 0);
  // Under a seed, the seed alone says when another processor's errand arrives.
  const bool has_errand = has_mail() && !here.run().options().seed;
  if (operations_left <= 0 && here.slice_is_over()) {
    budget = 0;
  } else if ((high.empty() || running->high_priority) && !has_errand) {
    return;
  }
  if (budget <= 1) return here.give_way();
  here.step_aside();
}

void scheduler::step_aside() noexcept {
  const bool is_high = running->high_priority;
  (is_high ? high : low).push_front(*running);
  stepped_aside_[is_high] = running;
  suspend();
  stepped_aside_[is_high] = nullptr;
}

bool scheduler::slice_is_over() noexcept {
  constexpr duration slice = 10 * turn;
  constexpr int looks_in_virtual_slice = 10;
  const time_point clock = std::chrono::steady_clock::now();
  const bool is_virtual = run_.has_virtual_time();
  operations_left = operations_pace_.next_allowance(clock, longest_budget(), is_virtual);
  expire_timers_until(is_virtual ? now() : clock);

  // Every switch changes the budget.
  if (std::exchange(budget_at_last_look_, budget) != budget) {
    slice_began_ = clock;
    looks_in_slice_ = 0;
  }
  return is_virtual ? ++looks_in_slice_ > looks_in_virtual_slice : clock - slice_began_ >= slice;
}

void scheduler::set_budget(int switches) noexcept {
  for (const bool is_high : {false, true}) {
    ready_queue& queue = is_high ? high : low;
    if (!queue.empty() && queue.first() == stepped_aside_[is_high]) queue.push(queue.pop());
  }
  budget = switches;
  budget_at_last_look_ = -1;
}

}  // namespace tryst::detail
