#include "lp/lower_bounds.hpp"

namespace tryst::sim::detail {

bool lower_bounds::has_job(const input_port& input) const noexcept {
  const output_port& sender = members_[input.line->from]->io.outputs[input.line->output];
  return !all_.is_over(input.clock) &&
         (input.holds_job() || sender.real_posted > input.real_received);
}

void lower_bounds::work_out() {
  start_from_jobs();
  for (std::uint32_t index = 0; index < members_.size(); ++index) pass_on(index);
  cluster& ranks = all_.run.hosts.ranks;
  // A path may cross between ranks, so they take turns until none has more to tell.
  for (bool any_news = true; std::exchange(any_news, false);) {
    while (!frontier_.empty()) {
      const bounded_process next = frontier_.pop();
      if (next.inputs == least_[next.index]) pass_on(next.index);
    }
    if (ranks.size == 1) return;
    for (const std::vector<lowering>& of_rank : gather(ranks, std::exchange(abroad_, {}))) {
      for (const lowering& each : of_rank) lower(each);
      any_news = any_news || !of_rank.empty();
    }
  }
  share();
}

void lower_bounds::start_from_jobs() {
  has_work_ = false;
  least_.assign(members_.size(), end_of_time);
  bounds_.resize(members_.size());
  for (std::uint32_t index = 0; index < members_.size(); ++index) {
    bounds_[index].clear();
    for (const input_port& input : members_[index]->io.inputs) {
      bounds_[index].push_back(has_job(input) ? input.clock : end_of_time);
      least_[index] = std::min(least_[index], bounds_[index].back());
    }
    has_work_ = has_work_ || least_[index] != end_of_time ||
                !all_.is_over(members_[index]->earliest_event());
  }
}

bool lower_bounds::lower(const lowering& each) {
  if (each.bound >= bounds_[each.process][each.input]) return false;
  bounds_[each.process][each.input] = each.bound;
  if (each.bound < least_[each.process])
    frontier_.push({least_[each.process] = each.bound, each.process});
  return true;
}

void lower_bounds::pass_on(std::uint32_t index) {
  const lp& sender = *members_[index];
  if (!sender.is_here) return;
  for (const output_port& output : sender.io.outputs) {
    const wire& line = *output.line;
    const lowering next{line.to, line.input,
                        std::max(sender.lower_bound(line.output, least_[index]),
                                 members_[line.to]->io.inputs[line.input].clock)};
    if (!all_.is_over(next.bound) && lower(next) && line.far) abroad_.push_back(next);
  }
}

/// Each rank has the bounds of its own processes, and tells the others.
void lower_bounds::share() {
  std::vector<lowering> own;
  for (std::uint32_t index = 0; index < members_.size(); ++index) {
    for (std::uint32_t input = 0; members_[index]->is_here && input < bounds_[index].size();
         ++input)
      own.push_back({index, input, bounds_[index][input]});
  }
  for (const std::vector<lowering>& of_rank : gather(all_.run.hosts.ranks, std::move(own))) {
    for (const lowering& each : of_rank) bounds_[each.process][each.input] = each.bound;
  }
}

}  // namespace tryst::sim::detail
