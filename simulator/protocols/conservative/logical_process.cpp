#include "protocols/conservative/logical_process.hpp"

namespace tryst::sim::detail {

void logical_process::await_input(stamp inputs) {
  if (all_.rules.sparing() && all_.sends_nulls()) send_nulls(inputs);
  if (all_.rules.on_demand() && all_.sends_nulls()) {
    const auto is_wanted = [](const output_port& each) { return each.wanted; };
    const auto holds_job = [](const input_port& each) { return each.holds_job(); };
    if (has_work() || std::any_of(io.outputs.begin(), io.outputs.end(), is_wanted) ||
        std::any_of(io.inputs.begin(), io.inputs.end(), holds_job)) {
      io.request_nulls();
    }
  }
  io.poll_outputs();
  wait(ports::activity::awaiting_input);
}

void logical_process::finish() {
  io.close();
  tell_unfinished();
  for (io.poll_outputs(); io.has_unsent() || io.has_open_input(); io.poll_outputs())
    wait(io.has_unsent() ? ports::activity::awaiting_output : ports::activity::awaiting_input);
  io.finish();
}

void logical_process::wait(ports::activity reason) {
  tell_unfinished();
  io.wait(reason);
  if (all_.phase == phase::turns) [[unlikely]] {
    take_turns();
  }
}

void logical_process::send_nulls(stamp inputs) {
  for (std::size_t index = 0; index < io.outputs.size(); ++index) {
    if (all_.rules.on_demand() && !io.outputs[index].wanted) continue;
    const stamp promised = promise(index, inputs);
    if (promised > io.outputs[index].promised) io.post_null(index, promised);
  }
}

/// A process that pauses falls silent. The others then come to a stop, and the controller acts.
void logical_process::pause_if_due() {
  const bool stopping = all_.run.watch.stop_requested() &&
                        (!all_.give_up_at || blocking_log::clock::now() >= *all_.give_up_at);
  if (!wants_review() && !is_creeping() && !stopping) return;
  idle_steps_ = 0;
  wait(ports::activity::paused);
}

/// Nulls creep round a cycle by one lap's lookahead at a time. The controller can move them on to
/// the next real event, or if they are left to creep, at least end them when no job is left.
bool logical_process::is_creeping() {
  if (idle_steps_ == 0 || !on_cycle || !all_.sends_nulls()) return false;
  if (idle_steps_ > all_.rules.patience() * (1 + io.inputs.size())) return true;
  if (idle_steps_ == 1) tell_unfinished();
  if (idle_steps_ <= doubt_ || all_.unfinished.load(std::memory_order_relaxed) > 0) return false;
  // If it comes here again, that was a false alarm: another rank may still have work.
  doubt_ = 2 * idle_steps_;
  return true;
}

/// Whether its own nulls and waits have been so dear that the controller should look at everyone's.
bool logical_process::wants_review() {
  if (io.tally.effort < next_review_) return false;
  const std::uint64_t effort = io.tally.effort - reviewed_.effort;
  const std::uint64_t events = io.tally.events - reviewed_.events;
  reviewed_ = io.tally;
  next_review_ = io.tally.effort + std::clamp<std::uint64_t>(io.tally.effort / 8, 256, 8192);
  all_.run.watch.report_overhead(all_.rules.eager() ? overhead::eager_nulls : overhead::waits,
                                 effort);
  return all_.can_take_turns && all_.run.watch.recording() == nullptr &&
         effort > most_effort_for_event * events;
}

void logical_process::tell_unfinished() {
  if (!all_.rules.nulls) return;
  const std::int64_t own = io.jobs_in_transit + static_cast<std::int64_t>(has_work());
  if (own != told_)
    all_.unfinished.fetch_add(own - std::exchange(told_, own), std::memory_order_relaxed);
}

void logical_process::take_turns() {
  change_phase();
  for (stamp next = end_of_time;; next = take_turn()) {
    io.answers.in.send(next);
    const order given = io.orders.out.receive();
    io.obey(given);
    if (all_.phase != phase::turns) break;
    io.turn_limit = given.turn;
  }
  io.mail.clear();
  change_phase();
}

/// Returns the stamp of what it must do next. A job that finds its buffer full must be sent before
/// anything arrives at that time, and before this process does anything else.
stamp logical_process::take_turn() {
  constexpr std::uint64_t longest_turn = 1024;
  for (const std::uint64_t last = io.tally.events + longest_turn;;) {
    const bool is_held_up = !io.poll_outputs();
    stamp next = find_next_event();
    if (is_held_up) next = std::min(next, stamp{io.first_unsent_job(), 0});
    if (next > io.turn_limit || io.is_over(next) || io.tally.events == last) return next;
    if (is_held_up) {
      io.grow_full_buffers();
    } else {
      run_next_event();
      ++io.tally.events;
    }
  }
}

}  // namespace tryst::sim::detail
