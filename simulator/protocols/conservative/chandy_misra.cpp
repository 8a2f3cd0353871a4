#include "protocols/conservative/chandy_misra.hpp"

#include "protocols/conservative/recovery.hpp"

namespace tryst::sim::detail {

chandy_misra::chandy_misra(std::optional<null_rule> nulls, bool recovers,
                           const run_options& options, sum_over_ranks total)
    : nulls_(nulls),
      recovers_(recovers),
      total_(std::move(total)),
      pacing_(nulls && recovers, options, total_) {
  waits_for_nulls = !nulls || nulls == null_rule::eager;
  // The textbook's rule is for study, so its buffers start small, to show exactly what it needs.
  if (nulls == null_rule::eager && options.grain == grain::node) first_capacity = 1;
}

// Act only on a message that no input can still precede. To read this as the textbook's loop, take
// `pace` for `self`: it waits in the same way, and adds only what makes the protocol quick.
void chandy_misra::run(logical_process& self) {
  null_sender nulls(self, nulls_);
  pacer pace(self, pacing_);
  nulls.after_step(false);
  for (;;) {
    while (!self.try_flush()) {  // Rule 2: wait until each output has taken what was offered.
      if (pace.nulls_pay()) nulls.before_waiting_to_send();
      pace.wait_to_send();
    }
    while (!self.try_receive()) {  // Rule 1: wait until every input holds a message.
      if (pace.nulls_pay()) nulls.before_waiting_for_input();
      pace.wait();
    }
    if (self.finished()) return pace.close();
    const std::size_t events = self.process();
    nulls.after_step(events == 0);
    pace.after_step(events);
  }
}

void chandy_misra::recover(stall& all) {
  if (!recovers_ || pacing_.takes_over(all)) return;
  // A process that sends no nulls has no use for a clock that lets it do nothing.
  const bool passes_clocks_on = nulls_ && pacing_.nulls_pay();
  const auto anywhere = [this](bool here) { return total_(here ? 1 : 0) > 0; };
  const bool woke =
      (!passes_clocks_on && anywhere(release_safe_events(all))) || anywhere(raise_all_clocks(all));
  if (woke && all.has_work()) nulls_ ? all.count_leaps(1) : all.count_deadlock();
}

}  // namespace tryst::sim::detail
