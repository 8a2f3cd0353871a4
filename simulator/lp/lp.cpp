#include "lp/lp.hpp"

#include <fmt/format.h>

#include "random/fingerprint.hpp"
#include "transport/on_failure.hpp"

namespace tryst::sim::detail {

lp::lp(lp_context& context, std::uint32_t process)
    : all(context),
      nodes(context.run.nodes_of(process)),
      io(context, process, cost_.effort, *this),
      is_here(context.run.hosts.is_here(context.processor_of(process))) {
  clock_ = {context.run.from};
  if (is_here) all.unfinished += told_;
}

void lp::open() {
  io.open();
  inputs_.reserve(io.inputs.size());
  for (input_port& each : io.inputs) inputs_.emplace_back(*this, each);
  outputs_.reserve(io.outputs.size());
  for (output_port& each : io.outputs) outputs_.emplace_back(*this, each);
}

void lp::run(protocol& rules) {
  start();
  try {
    rules.run(*this);
  } catch (...) {
    all.blame("'" + name() + "'", clock_);
  }
  all.require_no_error();
  while (!close()) block(activity::awaiting_input);
  io.finish();
}

stamp lp::earliest_event() const {
  if (!is_here) return shared_->earliest_event;
  const auto arrival = [](const input_port& input) {
    return stamp{input.clock.time, input.line->rank};
  };
  stamp first = next_work();
  const input_port* const earliest = io.earliest();
  if (earliest == nullptr) return first;
  if (earliest->holds_job()) return std::min(first, arrival(*earliest));
  for (const input_port& input : io.inputs) {
    if (input.holds_job()) first = std::min(first, arrival(input));
  }
  return first;
}

std::size_t lp::take_step(input_port* chosen) {
  admit_call();
  if (chosen != nullptr ? chosen->is_empty
                        : io.earliest() == nullptr && io.has_empty_input() &&
                              all.is_over(next_work())) [[unlikely]] {
    refuse_empty_step(chosen);
  }
  if (io.is_held_up() || may_have_to_pause()) [[unlikely]] {
    if (!wait_to_step(chosen != nullptr ? chosen : io.earliest())) {
      forget_sent();
      return 0;
    }
  }
  forget_sent();
  std::size_t events = 0;
  on_failure(
      [&] {
        events = step(chosen != nullptr ? chosen : io.earliest());
        check_in(events);
      },
      [&] { all.raise(std::current_exception()); });
  return events;
}

/// Returns false if the supervisor has raised a clock meanwhile, so that the step might no longer
/// be the one that the protocol judged safe.
bool lp::wait_to_step(const input_port* input) {
  const std::uint64_t before = io.raised_by_order();
  if (io.is_held_up()) flush();
  pause_if_due();
  return io.raised_by_order() == before || (input != nullptr && input->holds_job());
}

std::uint64_t lp::progress() const noexcept {
  std::uint64_t sum = fingerprint(cost_.events, clock_.time, clock_.rank);
  for (const input_port& input : io.inputs)
    sum += fingerprint(input.line->index, input.real_received, input.clock.time, input.clock.rank);
  return sum;
}

void lp::require_progress() {
  calls_left_ = patient_calls + static_cast<std::uint32_t>(4 * (inputs_.size() + outputs_.size()));
  const std::uint64_t now = progress() + io.contacts();
  if (now != std::exchange(last_progress_, now)) return;
  if (is_finished())
    all.fail(fault::livelock,
             fmt::format("'{}' has finished(), but it loops when it should return", name()));
  all.fail(
      fault::livelock,
      fmt::format("'{}' loops at time {} without waiting, processing an event or moving a clock; "
                  "it must wait() when it has nothing new",
                  name(), all.in_words(clock_)));
}

void lp::refuse_empty_step(const input_port* chosen) const {
  all.fail(fmt::format("'{}' was told to process a message, but {}; receive one first", name(),
                       chosen != nullptr
                           ? fmt::format("the link {} is empty", all.name_of(*chosen->line))
                           : "it holds none"));
}

void lp::refuse_early_stop() const {
  const stamp next = earliest_event();
  all.fail(fmt::format("'{}' stopped at time {}, before it had finished(): {}", name(),
                       all.in_words(clock_),
                       all.is_over(next) ? "one of its inputs has not ended"
                                         : "it still has an event for time " + all.in_words(next)));
}

void lp::admit_late_job(node_id target, stamp time, const job_data& job, const wire& line,
                        const wire* tie) const {
  if (all.serves_late_jobs) {
    all.causality_errors.fetch_add(1, std::memory_order_relaxed);
    if (recorder* log = all.run.watch.recording()) {
      log->note({act::serve_late,
                 nodes.process(),
                 line.index,
                 {message_type::job, time.time, 0, job.id},
                 static_cast<std::uint64_t>(clock_.time),
                 {},
                 clock_.time});
    }
    return;
  }
  all.fail(fault::causality_error,
           fmt::format(
               "there was a causality error: '{}' had reached time {} when a job for time {} "
               "came{} by the "
               "link {}{}",
               name(), all.in_words(clock_), all.in_words(time),
               all.by_node() ? "" : fmt::format(" to '{}'", all.run.net.name_of(target)),
               all.name_of(line),
               tie != nullptr ? fmt::format(", which wins a tie with {}", all.name_of(*tie)) : ""));
}

void lp::block(activity reason, std::span<any_guard* const> others) {
  io.require_running();
  if (io.controls_read() >= next_control_review_) [[unlikely]] {
    review_controls();
  }
  if (is_closed_ && reason != activity::paused) {
    reason = io.has_unsent() ? activity::awaiting_output : activity::awaiting_input;
  } else if (must_pause()) {
    reason = activity::paused;
  }
  if (reason == activity::paused) {
    io.why_paused = is_creeping_   ? pause_cause::no_progress
                    : must_pause() ? pause_cause::stopping
                                   : pause_cause::protocol;
    is_creeping_ = false;
    idle_steps_ = 0;
  }
  tell_unfinished();
  io.wait(reason, others);
}

std::optional<control_message> lp::next_control() {
  admit_call();
  if (io.controls_read() >= next_control_review_) review_controls();
  pause_if_due();
  return io.take_control();
}

/// Control messages that go round for ever would let no stall happen, at which to see that they do.
void lp::review_controls() {
  next_control_review_ = io.controls_read() + patient_controls;
  const std::uint64_t now = progress();
  if (now == std::exchange(progress_at_review_, now) && all.is_users) is_creeping_ = true;
}

bool lp::must_pause() const {
  const bool is_due =
      is_creeping_ || (all.run.watch.stop_requested() &&
                       (!all.give_up_at || blocking_log::clock::now() >= *all.give_up_at));
  return is_due && !all.is_recovering.load(std::memory_order_relaxed);
}

void lp::look_at_costs() {
  if (cost_.effort >= next_report_) {
    all.run.watch.report_overhead(
        all.waits_for_nulls && io.passes_clocks_on ? overhead::eager_nulls : overhead::waits,
        cost_.effort - std::exchange(reported_, cost_.effort));
    next_report_ = cost_.effort + std::clamp<std::uint64_t>(cost_.effort / 8, 256, 8192);
  }
  // Nulls creep round a cycle by one lap's lookahead at a time, and would do so for ever once the
  // last job has left it.
  constexpr std::size_t patience = 256;
  if (idle_steps_ == 0 || !on_cycle || !io.passes_clocks_on) return;
  if (idle_steps_ == 1) tell_unfinished();
  if (idle_steps_ > patience * (1 + io.inputs.size())) {
    is_creeping_ = true;
  } else if (idle_steps_ > doubt_ && all.unfinished.load(std::memory_order_relaxed) <= 0) {
    // If it comes here again, that was a false alarm: another rank may still have work.
    doubt_ = 2 * idle_steps_;
    is_creeping_ = true;
  }
}

void lp::tell_unfinished() {
  if (!all.has_cycle) return;
  const std::int64_t own =
      io.jobs_in_transit + static_cast<std::int64_t>(!all.is_over(next_work()));
  if (own != told_)
    all.unfinished.fetch_add(own - std::exchange(told_, own), std::memory_order_relaxed);
}

bool lp::close() {
  admit_call();
  if (!std::exchange(is_closed_, true)) {
    if (!is_finished()) refuse_early_stop();
    step(nullptr);
    io.close();
    tell_unfinished();
  }
  io.poll_outputs();
  return !io.has_unsent() && !io.has_open_input();
}

void lp::persist(archive& saved) {
  if (!shared_) shared_ = std::make_unique<answers>();
  answers& told = *shared_;
  std::vector<std::pair<std::size_t, stamp>> sent;
  if (is_here) {
    told = {earliest_event(), is_finished(), {}, {}, {}, {}};
    for (const output_link& out : outputs_) {
      told.lower_bounds.push_back(out.lower_bound());
      told.conditional_bounds.push_back(out.conditional_bound());
      told.next_lookaheads.push_back(out.next_lookahead());
      told.times.push_back(times_of(out.index()));
    }
    for (const sent_job& each : last_sent_) sent.emplace_back(each.by->index(), each.arrives);
  }
  saved(clock_, cost_, io, told.earliest_event, told.is_finished, told.lower_bounds,
        told.conditional_bounds, told.next_lookaheads, told.times, sent);
  if (is_here) return;
  last_sent_.clear();
  for (const auto& [output, arrives] : sent) last_sent_.push_back({&outputs_[output], arrives});
}

}  // namespace tryst::sim::detail
