#include "protocols/conservative/null_rules.hpp"

#include <algorithm>

namespace tryst::sim::detail {

void null_sender::before_waiting_to_send() {
  if (is_sparing()) send_lower_bounds();
}

void null_sender::before_waiting_for_input() {
  before_waiting_to_send();
  if (rule_ == null_rule::demand && needs_nulls()) {
    for (input_link& in : self_.inputs()) {
      if (in.empty()) in.request_null();
    }
  }
  self_.try_flush();
}

void null_sender::send_lower_bounds() {
  for (output_link& out : self_.outputs()) {
    if (rule_ != null_rule::demand || out.is_requested()) out.send_null(out.lower_bound());
  }
}

/// It asks its inputs if it has an event of its own to run, or a request that it could not answer.
bool null_sender::needs_nulls() const {
  const std::span<const output_link> outputs = self_.outputs();
  return self_.next_event() < self_.end() ||
         std::any_of(outputs.begin(), outputs.end(), std::mem_fn(&output_link::is_requested));
}

/// The textbook rule: a job on one output is a null on each of the others, and a null is answered
/// on all. Last comes the null that keeps a cycle moving, which at time 0 is the opening one.
void null_sender::send_eagerly(bool after_null) {
  const stamp now = self_.clock();
  if (now >= self_.end()) return;
  const auto jobs = self_.last_sent();
  if (!jobs.empty()) last_departure_ = {jobs.back().arrives.time - jobs.back().by->delay()};
  // A merge drops a null that tells nothing new, and so must a cycle, or nulls would multiply.
  const bool repeats = self_.inputs().size() <= 1 && !self_.is_on_cycle();
  for (output_link& out : self_.outputs()) {
    const auto tell = [&](stamp time, bool even_if_known) {
      time == out.clock() && even_if_known ? out.repeat_null() : out.send_null(time);
    };
    const auto went_here = [&](const auto& job) { return job.by == &out; };
    const auto departed = [&] { return last_departure_ + out.delay(); };
    const auto answer = [&] {
      return std::min(out.lower_bound(), std::max(now + out.next_lookahead(), departed()));
    };
    if (jobs.empty()) {
      if (after_null) tell(answer(), repeats);
    } else if (std::none_of(jobs.begin(), jobs.end(), went_here)) {
      tell(departed(), true);
    }
    if (out.clock() < now + out.lookahead() && out.clock() < out.lower_bound())
      out.send_null(answer());
  }
}

}  // namespace tryst::sim::detail
