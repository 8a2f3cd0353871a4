#include "protocols/conservative/logical_process.hpp"

namespace tryst::sim::detail {

void logical_process::await_input(stamp inputs) {
  if (all_.rules.sparing()) send_nulls(inputs);
  if (all_.rules.on_demand()) {
    const auto is_wanted = [](const output_port& each) { return each.wanted; };
    const auto holds_job = [](const input_port& each) { return each.holds_job(); };
    if (has_work() || std::any_of(io.outputs.begin(), io.outputs.end(), is_wanted) ||
        std::any_of(io.inputs.begin(), io.inputs.end(), holds_job)) {
      io.request_nulls();
    }
  }
  io.poll_outputs();
  io.wait(ports::activity::awaiting_input);
}

void logical_process::send_nulls(stamp inputs) {
  for (std::size_t index = 0; index < io.outputs.size(); ++index) {
    if (all_.rules.on_demand() && !io.outputs[index].wanted) continue;
    const stamp promised = promise(index, inputs);
    if (promised > io.outputs[index].promised) io.post_null(index, promised);
  }
}

/// Nulls creep round a cycle by one lap's lookahead at a time. A process that has seen nothing
/// else for a while falls silent, everyone comes to a stop, and the controller looks for the next
/// real event. Eager nulls are left to creep, and pause only to learn whether any job is left.
void logical_process::pause_if_due() {
  const std::size_t patience = (all_.rules.eager() ? 256 : 8) * (1 + io.inputs.size());
  const bool creeping = on_cycle && all_.rules.nulls && idle_steps_ > patience;
  const bool stopping = all_.run.stop_requested() &&
                        (!all_.give_up_at || blocking_log::clock::now() >= *all_.give_up_at);
  if (!creeping && !stopping) return;
  idle_steps_ = 0;
  io.wait(ports::activity::paused);
}

}  // namespace tryst::sim::detail
