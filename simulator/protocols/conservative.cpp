// Runs the protocols of `conservative/`. At processor grain they have a loop of their own, which
// runs many events for each look at the links, and so reaches below the public interface.
#include "lp/partition_lp.hpp"
#include "lp/process_network.hpp"
#include "partition/processor_graph.hpp"
#include "protocols/conservative/chandy_misra.hpp"
#include "protocols/conservative/detection/diffusing.hpp"
#include "protocols/conservative/detection/marker.hpp"
#include "protocols/registry.hpp"

namespace tryst::sim::detail {
namespace {

/// Only an input that holds up the next event is read. The others fill, and stop their senders
/// from running ahead without bound.
void take_in(partition_lp& self) {
  do {
    for (input_port& input : self.io.inputs) self.io.listen(input, input.clock <= self.next_work());
  } while (self.io.poll_inputs());
}

class chandy_misra_by_partition final : public chandy_misra {
 public:
  using chandy_misra::chandy_misra;

  void run(logical_process& process) override {
    auto& self = static_cast<partition_lp&>(process);
    null_sender nulls(self, nulls_);
    pacer pace(self, pacing_);
    for (;;) {
      take_in(self);
      const stamp listened_for = self.next_work();
      const std::size_t done = self.run_safe_events();
      if (nulls_ == null_rule::eager && pace.nulls_pay()) nulls.send_lower_bounds();
      bool waited = false;
      for (; !self.try_flush(); waited = true) {
        if (pace.nulls_pay()) nulls.before_waiting_to_send();
        pace.wait_to_send();
      }
      if (self.finished()) return pace.close();
      // The time of its next event may have been only a bound, and it may now need other inputs.
      if (done == 0 && !waited && self.next_work() == listened_for) {
        if (pace.nulls_pay()) nulls.before_waiting_for_input();
        pace.wait();
      }
      // Lets an error on another processor cancel this one, and messages leave for other ranks.
      if (done >= partition_lp::slice || self.all.run.hosts.ranks.size > 1) yield();
      self.check_in(done);
      self.pause_if_due();
      pace.after_step(done);
    }
  }
};

ending run_conservative(const stretch& run, std::optional<null_rule> nulls, bool recovers) {
  const auto sum = [&](std::uint64_t own) { return total(run.hosts.ranks, own); };
  if (run.options.grain == grain::node) {
    chandy_misra rules(nulls, recovers, run.options, sum);
    return run_process_network(run, rules);
  }
  chandy_misra_by_partition rules(nulls, recovers, run.options, sum);
  return run_process_network(run, rules);
}

/// Eager nulls are left to creep round the model's cycles, for study. There is nothing to learn
/// from a cycle that only the placement has made, and it may have no lookahead at all.
bool is_left_to_creep(const stretch& run) {
  if (run.options.nulls != null_rule::eager) return false;
  if (run.options.grain == grain::node) return true;
  // No rank knows the model's cycles.
  if (run.hosts.ranks.size > 1) return false;
  const std::vector<cut_link> cut = find_cut_links(run.hosts.places, run.net);
  return count_on_cycles(cut, run.net) == cut.size();
}

}  // namespace

ending run_basic(const stretch& run) { return run_conservative(run, std::nullopt, false); }

ending run_null_message(const stretch& run) {
  return run_conservative(run, run.options.nulls, !is_left_to_creep(run));
}

ending run_deadlock_recovery(const stretch& run) {
  if (run.options.detection == detection::marker) {
    marker_detection rules;
    return run_process_network(run, rules, {.has_slow_links = true});
  }
  if (run.options.detection == detection::diffusing) {
    diffusing_detection rules;
    return run_process_network(run, rules, {.has_controller = true, .has_slow_links = true});
  }
  return run_conservative(run, std::nullopt, true);
}

}  // namespace tryst::sim::detail
