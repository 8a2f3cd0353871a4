#include "lp/lower_bounds.hpp"

#include <bit>

namespace tryst::sim::detail {

bool lower_bounds::has_job(const input_port& input) const noexcept {
  const wire& line = *input.line;
  const std::uint64_t posted =
      line.far ? line.jobs_posted : line.sender->io.outputs[line.output].real_posted;
  return !all_.is_over(input.clock) && (input.holds_job() || posted > input.real_received);
}

void lower_bounds::work_out(care wanted) {
  cluster& ranks = all_.run.hosts.ranks;
  if (ranks.size > 1) learn_of_jobs_posted();
  start_from_jobs();
  for (const auto& each : own_) pass_on(*each);
  for (auto turns_left = static_cast<int>(std::bit_width(ranks.size));; --turns_left) {
    while (!frontier_.empty()) {
      const bounded_process next = frontier_.pop();
      if (next.inputs == next.process->least_bound) pass_on(*next.process);
    }
    const tick untold = least(ranks, std::exchange(least_abroad_, never));
    is_exact_ = untold == never;
    if (is_exact_) return;
    // Whatever follows from the news that is still to be told is no earlier than that news.
    if (wanted == care::quick && turns_left == 0) return cap_at({untold, 0});
    for (const auto& [rank, told] : exchange_values(ranks, std::exchange(abroad_, {}))) {
      for (const news<stamp>& each : told) lower(wire_to(each.process, each.input), each.value);
    }
  }
}

wire& lower_bounds::wire_to(std::uint32_t process, std::uint32_t input) const {
  return *find_process(own_, process)->io.inputs[input].line;
}

void lower_bounds::learn_of_jobs_posted() {
  news_by_rank<std::uint64_t> posted;
  for (const auto& each : own_) {
    for (const output_port& output : each->io.outputs) {
      wire& line = *output.line;
      if (!line.far) continue;
      line.bound = end_of_time;
      posted[all_.rank_of(line.to)].push_back({line.to, line.input, output.real_posted});
    }
  }
  for (const auto& [rank, told] : exchange_values(all_.run.hosts.ranks, std::move(posted))) {
    for (const auto& each : told) wire_to(each.process, each.input).jobs_posted = each.value;
  }
}

void lower_bounds::start_from_jobs() {
  bool has_own_work = false;
  for (const auto& each : own_) {
    each->least_bound = end_of_time;
    for (const input_port& input : each->io.inputs) {
      input.line->bound = has_job(input) ? input.clock : end_of_time;
      each->least_bound = std::min(each->least_bound, input.line->bound);
    }
    has_own_work =
        has_own_work || each->least_bound != end_of_time || !all_.is_over(each->earliest_event());
  }
  has_work_ = greatest(all_.run.hosts.ranks, has_own_work);
}

/// For an input of this rank.
void lower_bounds::lower(wire& line, stamp bound) {
  lp& receiver = *line.receiver;
  bound = std::max(bound, receiver.io.inputs[line.input].clock);
  if (all_.is_over(bound) || bound >= line.bound) return;
  line.bound = bound;
  if (bound < receiver.least_bound) frontier_.push({receiver.least_bound = bound, &receiver});
}

void lower_bounds::pass_on(const lp& sender) {
  for (const output_port& output : sender.io.outputs) {
    wire& line = *output.line;
    const stamp bound = sender.lower_bound(line.output, sender.least_bound);
    if (!line.far) {
      lower(line, bound);
    } else if (!all_.is_over(bound) && bound < line.bound) {
      abroad_[all_.rank_of(line.to)].push_back({line.to, line.input, line.bound = bound});
      least_abroad_ = std::min(least_abroad_, bound.time);
    }
  }
}

void lower_bounds::cap_at(stamp limit) {
  abroad_.clear();
  for (const auto& each : own_) {
    for (const input_port& input : each->io.inputs) {
      if (!all_.is_over(input.clock))
        input.line->bound = std::min(input.line->bound, std::max(limit, input.clock));
    }
  }
}

}  // namespace tryst::sim::detail
