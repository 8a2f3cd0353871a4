#include "protocols/conservative/controller.hpp"

#include "protocols/conservative/turns.hpp"

namespace tryst::sim::detail {
namespace {

using activity = ports::activity;

}  // namespace

bool controller::resolve_stall() {
  // All is decided before the first order lets a process run.
  if (!decide()) return false;
  for (auto& [index, given] : orders_) {
    if (members_[index]->is_here) ports_of(index).orders.in.send(std::move(given));
  }
  orders_.clear();
  return true;
}

void controller::share_ports() {
  cluster& ranks = all_.run.hosts.ranks;
  if (ranks.size == 1) return;
  archive own;
  for (std::uint32_t index = 0; index < members_.size(); ++index) {
    if (members_[index]->is_here) own(index, ports_of(index));
  }
  std::vector<std::string> by_rank = ranks.gather(std::move(own.bytes()), cluster::audience::all);
  by_rank[ranks.rank].clear();
  for (const std::string& bytes : by_rank) {
    for (archive theirs(bytes); theirs.has_more();) {
      std::uint32_t index = 0;
      theirs(index);
      theirs(ports_of(index));
    }
  }
}

bool controller::decide() {
  share_ports();
  const bool out_of_time = all_.give_up_at && blocking_log::clock::now() >= *all_.give_up_at;
  if (on_any_rank(out_of_time)) {
    end_.horizon.reset();
    end_.status = status::interrupted;
    return false;
  }
  if (on_any_rank(all_.run.watch.stop_requested()) && !all_.give_up_at) return stop_early();

  if (review_nulls()) return true;
  all_.run.watch.report_overhead(all_.rules.recovers ? overhead::recoveries : overhead::waits,
                                 effort_of::meeting + members_.size());

  const bool any_work = work_out_bounds();
  // A process that sends no nulls has no use for a clock that lets it do nothing.
  const bool raised =
      (all_.rules.recovers && !all_.sends_nulls() && raise_clocks(any_work, true)) ||
      raise_clocks(any_work, false);
  if (raised && any_work && all_.rules.recovers) {
    ++(all_.rules.nulls ? end_.sync.leaps : end_.sync.deadlocks);
  }
  for (std::uint32_t index = 0; index < members_.size(); ++index) {
    if (ports_of(index).doing == activity::paused) orders_[index];
  }
  if (raised || !orders_.empty()) return true;

  const auto cycles = find_cycles();
  bool grew = false;
  for (const auto& each : cycles) grew = grow_buffer_in(each) || grew;
  if (!grew) report_deadlock(cycles.at(0));
  return grew;
}

/// Returns whether the processes have taken turns, and so are running again.
bool controller::review_nulls() {
  if (!all_.rules.nulls || !all_.rules.recovers || all_.give_up_at) return false;
  // A replay is there to show the nulls.
  if (all_.run.watch.recording() != nullptr) return false;
  if (all_.phase == phase::quiet) {
    if (review_.tally().events < quiet_until_) return false;
    all_.phase = phase::usual;
    review_.restart();
    return false;
  }
  const std::uint64_t spell = review_.judge(all_.can_take_turns);
  if (spell == 0) return false;
  if (all_.can_take_turns) {
    turn_giver turns(all_, members_);
    end_.sync.leaps += turns.give_out(spell);
    review_.restart();
    turns.dismiss();
    return true;
  }
  all_.phase = phase::quiet;
  quiet_until_ = review_.tally().events + spell;
  return false;
}

/// Brings the end forward to just after the latest event that any node has seen.
bool controller::stop_early() {
  all_.run.watch.request_stop();
  all_.give_up_at = blocking_log::clock::now() + std::chrono::seconds(1);
  const tick until = all_.run.earliest_common_stop();
  if (until < all_.until) {
    end_.horizon = all_.until = until;
    end_.status = status::interrupted;
  }
  for (std::uint32_t index = 0; index < members_.size(); ++index) {
    if (ports_of(index).doing != activity::finished) orders_[index];
  }
  return true;
}

/// Whether a job is held, buffered or being offered on this input.
bool controller::has_jobs(const input_port& input) const noexcept {
  const output_port& sender = ports_of(input.line->from).outputs[input.line->output];
  return input.clock.time < all_.until &&
         (input.holds_job() || sender.real_posted > input.real_received);
}

/// Follows every job and timer along its quickest paths (Dijkstra, 1959). What is left is exact,
/// so all that lookahead proves safe is released at once. Returns whether any job or timer is left.
bool controller::work_out_bounds() {
  bool any_work = false;
  least_.assign(members_.size(), end_of_time);
  bounds_.resize(members_.size());
  for (std::uint32_t index = 0; index < members_.size(); ++index) {
    bounds_[index].clear();
    for (const input_port& input : ports_of(index).inputs) {
      bounds_[index].push_back(has_jobs(input) ? input.clock : end_of_time);
      least_[index] = std::min(least_[index], bounds_[index].back());
    }
    any_work = any_work || least_[index] != end_of_time ||
               (members_[index]->is_here && members_[index]->has_work());
  }
  struct lowering {
    std::uint32_t process;
    std::uint32_t input;
    stamp bound;
  };
  std::vector<lowering> abroad;
  const auto lower = [&](const lowering& each) {
    if (each.bound >= bounds_[each.process][each.input]) return false;
    bounds_[each.process][each.input] = each.bound;
    if (each.bound < least_[each.process])
      frontier_.push({least_[each.process] = each.bound, each.process});
    return true;
  };
  const auto pass_on = [&](std::uint32_t index) {
    if (!members_[index]->is_here) return;
    for (const output_port& output : ports_of(index).outputs) {
      const wire& line = *output.line;
      const lowering promised{line.to, line.input,
                              std::max(members_[index]->promise(line.output, least_[index]),
                                       ports_of(line.to).inputs[line.input].clock)};
      if (promised.bound.time < all_.until && lower(promised) && line.far)
        abroad.push_back(promised);
    }
  };
  for (std::uint32_t index = 0; index < members_.size(); ++index) pass_on(index);
  // A path may cross between ranks, so they take turns until none has more to tell.
  for (bool any_news = true; std::exchange(any_news, false);) {
    while (!frontier_.empty()) {
      const bounded_process next = frontier_.pop();
      if (next.inputs == least_[next.index]) pass_on(next.index);
    }
    for (const std::vector<lowering>& of_rank :
         gather(all_.run.hosts.ranks, std::exchange(abroad, {}))) {
      std::for_each(of_rank.begin(), of_rank.end(), lower);
      any_news = any_news || !of_rank.empty();
    }
  }
  return on_any_rank(any_work);
}

/// Protocols that do not recover are told only that a link will never carry a job again, and only
/// when no job is left anywhere or nulls are going round for nothing.
bool controller::raise_clocks(bool any_work, bool only_to_work) {
  for (std::uint32_t index = 0; index < members_.size(); ++index) {
    const ports& io = ports_of(index);
    if (io.doing == activity::finished || !members_[index]->is_here) continue;
    if (only_to_work && !frees_work(index)) continue;
    const bool may_end = !any_work || io.doing == activity::paused;
    std::vector<stamp> clocks(io.inputs.size());
    bool helps = false;
    for (std::size_t port = 0; port < io.inputs.size(); ++port) {
      const stamp bound = bounds_[index][port];
      if (!all_.rules.recovers && !(may_end && bound == end_of_time)) continue;
      clocks[port] = bound;
      const input_port& input = io.inputs[port];
      helps = helps || (bound > input.clock && !io.is_over(input.clock));
    }
    if (helps && io.doing != activity::awaiting_output) orders_[index].clocks = std::move(clocks);
  }
  return on_any_rank(!orders_.empty());
}

/// Whether the bounds let the process run an event, or end.
bool controller::frees_work(std::uint32_t index) const {
  tick first = members_[index]->next_work();
  tick safe = never;
  for (std::size_t port = 0; const input_port& input : ports_of(index).inputs) {
    tick& least = has_jobs(input) ? first : safe;
    least = std::min(least, bounds_[index][port++].time);
  }
  return first <= safe;
}

controller::dependence controller::held_up_by(std::uint32_t index) const {
  return {ports_of(index).awaited_wire(), ports_of(index).doing == activity::awaiting_output};
}

/// Each blocked process waits for another, so following the waits always leads into a cycle.
std::vector<std::vector<std::uint32_t>> controller::find_cycles() const {
  std::vector<std::vector<std::uint32_t>> cycles;
  std::vector<std::uint32_t> found_from(members_.size(), none);
  for (std::uint32_t start = 0; start < members_.size(); ++start) {
    std::vector<std::uint32_t> path;
    std::uint32_t at = start;
    for (; found_from[at] == none && held_up_by(at).line != nullptr; at = held_up_by(at).on()) {
      found_from[at] = start;
      path.push_back(at);
    }
    if (found_from[at] == start)
      cycles.emplace_back(std::find(path.begin(), path.end(), at), path.end());
  }
  return cycles;
}

/// Enlarges the smallest full buffer that may grow (Parks, 1995). A source that has merely run
/// ahead is in no cycle, so it cannot fill memory.
bool controller::grow_buffer_in(const std::vector<std::uint32_t>& cycle) {
  const wire* smallest = nullptr;
  for (const std::uint32_t index : cycle) {
    const auto [line, to_output] = held_up_by(index);
    if (!to_output || !line->growable) continue;
    if (smallest == nullptr || line->capacity < smallest->capacity) smallest = line;
  }
  if (smallest == nullptr) return false;
  if (smallest->capacity > all_.run.gauge.most_on_links())
    all_.overflow(*smallest, all_.run.earliest_common_stop() - 1);
  orders_[smallest->from].grow = smallest->output;
  return true;
}

void controller::report_deadlock(std::vector<std::uint32_t> cycle) {
  // The story is clearest from the merge.
  const auto merges = [&](std::uint32_t index) {
    return ports_of(index).doing == activity::awaiting_input ? ports_of(index).inputs.size() : 0;
  };
  std::rotate(cycle.begin(),
              std::max_element(cycle.begin(), cycle.end(),
                               [&](auto a, auto b) { return merges(a) < merges(b); }),
              cycle.end());
  const timebase time = all_.run.net.time;
  const auto in_units = [&](stamp when) {
    return when.time == never ? HUGE_VAL : time.to_units(when.time);
  };
  for (const std::uint32_t index : cycle) {
    const dependence waits = held_up_by(index);
    wait step{all_.name_of(index), waits.to_output, all_.name_of(waits.on()),
              in_units(ports_of(waits.line->to).inputs[waits.line->input].clock)};
    auto mention = [&, earliest = HUGE_VAL](message_type type, stamp when) mutable {
      if (step.message_time && earliest <= in_units(when)) return;
      step.message_time = earliest = in_units(when);
      step.message_is_null = type != message_type::job;
    };
    if (waits.to_output) {
      const message& offered = ports_of(index).outputs[waits.line->output].unsent.front();
      mention(offered.type, offered.time);
    } else if (all_.run.options.grain == grain::node) {
      for (const input_port& input : ports_of(index).inputs) {
        if (!input.listening && !input.ended) mention(input.held.type, input.clock);
      }
    }
    end_.deadlock.push_back(std::move(step));
  }
  end_.status = status::deadlock;
  end_.horizon.reset();
}

}  // namespace tryst::sim::detail
