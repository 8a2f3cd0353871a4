#include "protocols/conservative/partition_process.hpp"

namespace tryst::sim::detail {

partition_process::partition_process(const assembly& all, std::uint32_t processor,
                                     std::vector<const boundary*> boundaries)
    : logical_process(all, processor, processor),
      boundaries_(std::move(boundaries)),
      events_(all.run.nodes_of(processor), all.run.watch) {}

void partition_process::run() {
  // Long enough to spread the cost of a message, and short enough to keep the neighbours fed.
  constexpr std::size_t slice = 384;
  events_.start();
  for (;;) {
    take_in();
    const std::size_t done = events_.run_before(std::min(safe_, stamp{all_.until, 0}), slice);
    next_ = events_.next();
    send_out();
    const bool waited = flush(safe_);
    if (io.is_over(next_) && io.is_over(safe_)) break;
    if (done == 0 && !waited) {
      await_input(safe_);
      take_in();  // Before any pause, as the controller cannot see into a batch.
    }
    // Lets an error on another processor cancel this one, and messages leave for other ranks.
    if (done == slice || all_.run.hosts.to_other_ranks() != nullptr) yield();
    check_in(done);
  }
  finish();
}

/// Only an input that holds up the next event is read. The others fill, and stop their senders
/// from running ahead without bound.
void partition_process::take_in() {
  for (bool received = true; received;) {
    safe_ = end_of_time;
    for (input_port& input : io.inputs) {
      unpack(input);
      safe_ = std::min(safe_, input.clock);
    }
    next_ = events_.next();
    for (input_port& input : io.inputs) input.listening = input.clock <= next_;
    received = io.poll_inputs();
  }
}

void partition_process::unpack(input_port& input) {
  if (auto batch = std::move(input.held.batch)) {
    --io.jobs_in_transit;
    events_.accept(*batch);
    batch->clear();
    if (spare_.size() < 2 * io.outputs.size()) spare_.push_back(std::move(batch));
  }
  input.held.type = message_type::null_message;
}

stamp partition_process::find_next_event() {
  io.mail.clear();
  for (input_port& input : io.inputs) {
    while (io.fetch_job(input)) unpack(input);
  }
  return next_ = events_.next();
}

void partition_process::run_next_event() {
  events_.run_before(end_of_time, 1);
  send_out();
}

void partition_process::send_out() {
  for (std::size_t index = 0; index < boundaries_.size(); ++index) {
    std::vector<job_message>& jobs = events_.outgoing[boundaries_[index]->to];
    if (jobs.empty() && !(all_.rules.eager() && all_.sends_nulls())) continue;
    const stamp promised = std::max(promise(index, safe_), io.outputs[index].promised);
    if (jobs.empty()) {
      if (promised > io.outputs[index].promised) io.post_null(index, promised);
      continue;
    }
    if (spare_.empty()) spare_.push_back(std::make_unique<std::vector<job_message>>());
    spare_.back()->swap(jobs);
    io.post(index, {message_type::job, promised, {}, std::move(spare_.back())});
    spare_.pop_back();
  }
}

stamp partition_process::promise(std::size_t output, stamp inputs) const {
  return boundaries_[output]->lower_bound(events_.nodes(), next_, inputs);
}

}  // namespace tryst::sim::detail
