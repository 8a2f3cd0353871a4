#include "protocols/conservative/node_process.hpp"

namespace tryst::sim::detail {

node_process::node_process(const assembly& all, node_id id)
    : logical_process(all, id, all.run.hosts.places.processor_of(id)),
      id_(id),
      reorders_(all.run.net.facts(id).reorders),
      now_(all.run.from) {
  for (const output& each : all.run.net.outputs(id)) {
    first_outputs_.push_back(static_cast<std::uint32_t>(delays_.size()));
    delays_.insert(delays_.end(), each.targets, each.delay);
  }
}

// Chandy and Misra: act only on a message that no input can still precede.
void node_process::run() {
  start();
  do {
    flush({now_});  // waiting rule 2
    refill();       // waiting rule 1
  } while (step());
  finish();
}

void node_process::start() {
  inputs_.reset(io);
  all_.run.nodes_of(id_).send_kept(*this);
  node_ = &all_.run.nodes_of(id_).begin(id_, *this);
  conclude(false);
}

void node_process::refill() {
  while (!inputs_.fill(io)) await_input({now_});
}

/// Fires a timer or uses a message. Returns false if neither is left before the end.
bool node_process::step() {
  input_port* const input = inputs_.earliest(io);
  const tick arrival = input != nullptr ? input->clock.time : never;
  const bool timer_first = node_->next_wake() <= arrival;
  now_ = std::min(node_->next_wake(), arrival);
  if (io.is_over({now_})) {
    conclude(false);
    return false;
  }
  const bool is_null = !timer_first && !input->holds_job();
  if (timer_first) {
    fire_timer();
  } else {
    use(*input);
  }
  conclude(is_null);
  check_in(is_null ? 0 : 1);
  return true;
}

void node_process::fire_timer() {
  if (now_ >= next_mark_) next_mark_ = all_.run.nodes_of(id_).mark_intervals(id_, now_);
  node_->wake(now_, *this);
}

void node_process::use(input_port& input) {
  const bool is_job = input.holds_job();
  io.use(input);
  inputs_.pop();
  if (!is_job) return;
  if (now_ >= next_mark_) next_mark_ = all_.run.nodes_of(id_).mark_intervals(id_, now_);
  node_->arrive(now_, input.held.job, input.line->carries, *this);
  if (node_->arrivals() % 1024 == 0) all_.run.watch.report_progress(now_, 1024);
}

stamp node_process::find_next_event() {
  inputs_.fill_with_jobs(io);
  next_input_ = inputs_.earliest(io);
  const tick own = next_work();
  if (next_input_ != nullptr && next_input_->clock.time < own)
    return {next_input_->clock.time, all_.run.net.ranks[id_]};
  next_input_ = nullptr;
  return {own, 0};
}

void node_process::run_next_event() {
  if (next_input_ != nullptr) {
    now_ = next_input_->clock.time;
    use(*next_input_);
  } else {
    now_ = next_work();
    fire_timer();
  }
  conclude(false);
}

void node_process::conclude(bool after_null) {
  while (!held_.empty() && held_.top().leaving.time <= node_->earliest_departure(now_)) {
    const held_job next = held_.pop();
    send(next.leaving, next.job);
  }
  if (all_.rules.eager() && !io.is_over({now_})) send_eager_nulls(after_null);
}

/// The textbook rule: a job on one output is a null on each of the others, and a null is answered
/// on all. Last comes the promise that keeps a cycle moving, which at time 0 is the opening null.
void node_process::send_eager_nulls(bool after_null) {
  const tick ceiling = earliest_departure(now_);
  const tick answer =
      std::min(ceiling, std::max(bound_after(now_, node_->least_delay()), last_departure_));
  const tick owed = std::min(ceiling, bound_after(now_, all_.run.net.lookaheads[id_]));
  // A merge drops a null that tells nothing new, and so must a cycle, or nulls would multiply.
  const bool repeats = io.inputs.size() <= 1 && !on_cycle;
  for (std::size_t index = 0; index < delays_.size(); ++index) {
    const auto tell = [&](tick departs, bool even_if_known) {
      const stamp time{bound_after(departs, delays_[index])};
      const stamp promised = io.outputs[index].promised;
      if (time > promised || (time == promised && even_if_known)) io.post_null(index, time);
    };
    if (used_.empty()) {
      if (after_null) tell(answer, repeats);
    } else if (std::find(used_.begin(), used_.end(), index) == used_.end()) {
      tell(last_departure_, true);
    }
    if (io.outputs[index].promised.time < bound_after(owed, delays_[index])) tell(answer, false);
  }
  used_.clear();
}

void node_process::post(const departure& leaving, const job_data& job) {
  const bool is_late = io.is_over({leaving.arrives()});
  if (is_late) all_.run.nodes_of(id_).keep(leaving, job);
  if (!reorders_) return send(leaving, job);
  if (!is_late) held_.push({leaving, job});
  if (held_.size() > all_.run.gauge.most_on_links())
    all_.run.gauge.overflow_links(leaving.target, held_.size(), now_);
}

void node_process::send(const departure& leaving, const job_data& job) {
  const auto link = static_cast<std::size_t>(leaving.via - all_.run.net.outputs(id_).data());
  const std::size_t index = first_outputs_[link] + (leaving.target - leaving.via->target);
  io.post(index, {message_type::job, {leaving.arrives()}, job, {}});
  last_departure_ = leaving.time;
  if (all_.rules.eager()) used_.push_back(index);
}

tick node_process::earliest_departure(tick next_arrival) const {
  const tick future = node_->earliest_departure(next_arrival);
  return held_.empty() ? future : std::min(future, held_.top().leaving.time);
}

stamp node_process::promise(std::size_t output, stamp inputs) const {
  return {bound_after(earliest_departure(inputs.time), delays_[output])};
}

tick node_process::next_work() const {
  return held_.empty() ? node_->next_wake()
                       : std::min(node_->next_wake(), held_.top().leaving.time);
}

}  // namespace tryst::sim::detail
