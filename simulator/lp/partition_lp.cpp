#include "lp/partition_lp.hpp"

namespace tryst::sim::detail {

partition_lp::partition_lp(lp_context& context, std::uint32_t process,
                           std::vector<const boundary*> boundaries)
    : lp(context, process),
      boundaries_(std::move(boundaries)),
      events_(nodes, context.run.watch, event_order::any) {
  for (const boundary* each : boundaries_) leaving_.push_back(&events_.outgoing[each->to]);
  io.take_batch = [this](auto batch, const wire& line) { unpack(std::move(batch), line); };
}

void partition_lp::start() {
  events_.start();
  next_ = events_.next();
  send_batches();
}

std::size_t partition_lp::run_safe_events() {
  stamp safe = end_of_time;
  for (const input_port& input : io.inputs) safe = std::min(safe, input.clock);
  advance_clock(safe);
  forget_sent();
  // While its next event stays the same, a batch would carry no better bound and only fill the
  // link.
  std::size_t done = 0;
  for (const stamp before = next_; next_ == before && done < longest_run;) {
    const std::size_t ran = events_.run_before(std::min(clock(), stamp{all.until, 0}), slice);
    next_ = events_.next();
    done += ran;
    if (ran < slice) break;
  }
  send_batches();
  return done;
}

std::size_t partition_lp::step(input_port* input) {
  if (input != nullptr && all.is_over(input->clock)) input = nullptr;
  if (input != nullptr && input->clock <= next_) {
    advance_clock(input->clock);
    io.use(*input);
    return 0;
  }
  if (!has_timer()) return 0;
  // The protocol vouches for the next event, whatever the inputs' clocks.
  advance_clock(just_after(next_));
  const std::size_t done = run_safe_events();
  // Lets an error on another processor cancel this one, and messages leave for other ranks.
  if (done >= slice) yield();
  return done;
}

void partition_lp::unpack(std::unique_ptr<std::vector<job_message>> batch, const wire& line) {
  for (job_message& each : *batch) {
    if (each.arrival.when() >= clock() || all.is_over(each.arrival.when())) continue;
    admit_late_job(each.arrival.node, each.arrival.when(), each.job, line);
    // Its rank is that of its node, so it may have to wait for the next tick.
    each.arrival.time = clock().time;
    if (each.arrival.when() < clock()) ++each.arrival.time;
  }
  events_.accept(*batch);
  next_ = events_.next();
  batch->clear();
  if (spare_.size() < 2 * io.outputs.size()) spare_.push_back(std::move(batch));
}

void partition_lp::send_batches() {
  for (std::size_t index = 0; index < boundaries_.size(); ++index) {
    std::vector<job_message>& jobs = *leaving_[index];
    if (jobs.empty()) continue;
    if (spare_.empty()) spare_.push_back(std::make_unique<std::vector<job_message>>());
    spare_.back()->swap(jobs);
    message sent{message_type::job, std::max(lower_bound(index, clock()), io.outputs[index].clock)};
    sent.batch = std::move(spare_.back());
    spare_.pop_back();
    const stamp first = sent.first_job();
    post_jobs(index, std::move(sent), first);
  }
}

void partition_lp::describe(detail::step& next, std::optional<std::size_t> null_output) const {
  // Its own clock says how far it may run, which can be far beyond where it is.
  const stamp reached = std::min(clock(), next_);
  next.clock = std::max(events_.now(), all.is_over(reached) ? 0 : reached.time);
  if (!null_output) return;
  const tick ahead = boundaries_[*null_output]->least_lookahead();
  if (bound_after(next.clock, ahead) == next.message.time) {
    next.sum = {null_sum::basis::clock, next.clock, true, ahead};
  } else if (next_.time == next.message.time) {
    next.sum = {null_sum::basis::next_event, next_.time};
  }
}

}  // namespace tryst::sim::detail
