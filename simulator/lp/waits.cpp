#include "lp/waits.hpp"

namespace tryst::sim::detail {
namespace {

/// One process's wait for another. `line` is null if it waits for none.
struct dependence {
  explicit dependence(const lp& waiter) noexcept
      : line(waiter.io.awaited_wire()),
        to_output(waiter.io.doing == lp::activity::awaiting_output) {}

  std::uint32_t on() const noexcept {
    return line == nullptr ? none : to_output ? line->to : line->from;
  }

  const wire* line;
  bool to_output;
};

// A `Waiter` has a `process` and the one that it waits `on`. A list of them is in order of process.

/// `none` if the process is not listed.
template <class Waiter>
std::uint32_t place_of_waiter(const std::vector<Waiter>& waiters, std::uint32_t process) {
  if (process < waiters.size() && waiters[process].process == process) return process;
  const auto found = std::partition_point(
      waiters.begin(), waiters.end(), [&](const Waiter& each) { return process > each.process; });
  return found != waiters.end() && found->process == process
             ? static_cast<std::uint32_t>(found - waiters.begin())
             : none;
}

/// Follows the waits from each process that no earlier path has reached. `visit` gets the places
/// along each path, and how many of the last of those make a cycle.
template <class Waiter, class Visit>
void follow_waits(const std::vector<Waiter>& waiters, Visit visit) {
  std::vector<std::uint32_t> found_from(waiters.size(), none);
  std::vector<std::uint32_t> path;
  for (std::uint32_t start = 0; start < waiters.size(); ++start) {
    path.clear();
    std::uint32_t at = start;
    for (; at != none && found_from[at] == none; at = place_of_waiter(waiters, waiters[at].on)) {
      found_from[at] = start;
      path.push_back(at);
    }
    const bool closes = at != none && found_from[at] == start;
    visit(std::span(path),
          closes ? static_cast<std::size_t>(path.end() - std::ranges::find(path, at)) : 0);
  }
}

full_buffer least_full_buffer_of(const lp& waiter) {
  full_buffer found;
  const auto consider = [&](full_buffer::need needed, const wire* line) {
    if (line != nullptr && line->growable)
      found = std::min(found, {needed, line->capacity, line->from, line->output});
  };
  if (waiter.io.doing == lp::activity::awaiting_output)
    consider(full_buffer::need::awaited, waiter.io.awaited_wire());
  for (const output_port& output : waiter.io.outputs) {
    if (waiter.io.doing == lp::activity::awaiting_input && waiter.io.must_wait_for(output))
      consider(full_buffer::need::possible, output.line);
  }
  return found;
}

/// The waits from one process up to, but not including, another.
struct wait_chain {
  std::uint32_t process;
  std::uint32_t on;
  full_buffer least;
  /// Only the processes of ranks in this range can wait for it.
  std::uint32_t first_rank;
  std::uint32_t last_rank;
};

/// The waits of a run of ranks. It keeps only the chains that both enter and leave the run, so its
/// size is that of the run's border.
struct wait_summary {
  std::uint32_t first_rank = 0;
  std::uint32_t last_rank = 0;
  std::vector<wait_chain> chains;
  std::vector<full_buffer> cycles;

  void persist(archive& saved) { saved(first_rank, last_rank, chains, cycles); }

  void join(const wait_summary& next) {
    last_rank = next.last_rank;
    cycles.insert(cycles.end(), next.cycles.begin(), next.cycles.end());
    const auto added = chains.insert(chains.end(), next.chains.begin(), next.chains.end());
    std::inplace_merge(
        chains.begin(), added, chains.end(),
        [](const wait_chain& a, const wait_chain& b) { return a.process < b.process; });
    shorten();
  }

  void shorten() {
    follow_waits(chains, [this](std::span<const std::uint32_t> path, std::size_t in_cycle) {
      if (in_cycle > 0) cycles.emplace_back();
      for (const std::uint32_t at : path.last(in_cycle)) {
        cycles.back() = std::min(cycles.back(), chains[at].least);
        chains[at].on = none;
      }
      for (std::size_t at = path.size(); at-- > 0;) {
        wait_chain& chain = chains[path[at]];
        const std::uint32_t next = place_of_waiter(chains, chain.on);
        if (next == none) continue;
        chain.least = std::min(chain.least, chains[next].least);
        chain.on = chains[next].on;
      }
    });
    std::erase_if(chains, [this](const wait_chain& each) {
      return each.on == none || (each.first_rank >= first_rank && each.last_rank <= last_rank);
    });
  }
};

wait_chain chain_from(const lp& waiter) {
  const std::uint32_t rank = waiter.all.run.hosts.ranks.rank;
  wait_chain chain{waiter.nodes.process(), dependence(waiter).on(), least_full_buffer_of(waiter),
                   rank, rank};
  if (waiter.all.run.hosts.ranks.size == 1) return chain;
  const auto allow_for = [&](std::uint32_t neighbour) {
    chain.first_rank = std::min(chain.first_rank, waiter.all.rank_of(neighbour));
    chain.last_rank = std::max(chain.last_rank, waiter.all.rank_of(neighbour));
  };
  for (const input_port& each : waiter.io.inputs) allow_for(each.line->from);
  for (const output_port& each : waiter.io.outputs) allow_for(each.line->to);
  return chain;
}

/// What the report of a deadlock may need to know of a process that waits for another.
struct told_wait {
  std::uint32_t process = 0;
  std::uint32_t on = none;
  /// The place of the wire that it waits on, among the inputs of that wire's receiver.
  std::uint32_t input = 0;
  std::vector<double> input_clocks{};
  /// All but the link's clock.
  wait step{};

  void persist(archive& saved) { saved(process, on, input, input_clocks, step); }
};

told_wait tell_wait(const lp& waiter, const dependence& waits) {
  told_wait told{waiter.nodes.process(), waits.on(), waits.line->input};
  for (const input_port& input : waiter.io.inputs)
    told.input_clocks.push_back(waiter.to_units(input.clock));
  wait& step = told.step = wait{waiter.name(), waits.to_output, waiter.all.name_of(waits.on())};
  const auto mention = [&](message_type type, stamp when) {
    if (step.message_time && *step.message_time <= waiter.to_units(when)) return;
    step.message_time = waiter.to_units(when);
    step.message_is_null = type != message_type::job;
  };
  if (waits.to_output) {
    const message& offered = waiter.io.outputs[waits.line->output].unsent.front();
    mention(offered.type, offered.time);
  } else if (waiter.all.by_node()) {
    for (const input_port& input : waiter.io.inputs) {
      if (!input.listening && !input.ended) mention(input.held.type, input.clock);
    }
  }
  return told;
}

}  // namespace

std::vector<full_buffer> find_wait_cycles(const lp_context& all, const lp_list& own) {
  cluster& ranks = all.run.hosts.ranks;
  wait_summary here{ranks.rank, ranks.rank, {}, {}};
  for (const auto& each : own) here.chains.push_back(chain_from(*each));
  here.shorten();
  std::vector<full_buffer> cycles = std::exchange(here.cycles, {});
  const wait_summary whole = combine(ranks, std::move(here), std::mem_fn(&wait_summary::join));
  cycles.insert(cycles.end(), whole.cycles.begin(), whole.cycles.end());
  return cycles;
}

full_buffer least_full_buffer(const lp_context& all, const lp_list& own) {
  const auto keep_lesser = [](full_buffer& kept, const full_buffer& other) {
    kept = std::min(kept, other);
  };
  full_buffer found;
  for (const auto& each : own) keep_lesser(found, least_full_buffer_of(*each));
  return combine(all.run.hosts.ranks, found, keep_lesser);
}

std::vector<wait> describe_deadlock(const lp_context& all, const lp_list& own) {
  cluster& ranks = all.run.hosts.ranks;
  std::vector<told_wait> waiters;
  for (const auto& each : own) {
    if (const dependence waits(*each); waits.line != nullptr)
      waiters.push_back(tell_wait(*each, waits));
  }
  waiters = concatenate(ranks, std::move(waiters), cluster::audience::first);
  if (ranks.rank != 0) return {};
  std::sort(waiters.begin(), waiters.end(),
            [](const told_wait& a, const told_wait& b) { return a.process < b.process; });
  std::vector<std::uint32_t> cycle;
  follow_waits(waiters, [&](std::span<const std::uint32_t> path, std::size_t in_cycle) {
    if (cycle.empty()) cycle.assign(path.last(in_cycle).begin(), path.last(in_cycle).end());
  });
  // The story is clearest from the merge.
  const auto merges = [&](std::uint32_t at) {
    return waiters[at].step.to_output ? 0 : waiters[at].input_clocks.size();
  };
  std::rotate(cycle.begin(),
              std::max_element(cycle.begin(), cycle.end(),
                               [&](auto a, auto b) { return merges(a) < merges(b); }),
              cycle.end());
  std::vector<wait> steps;
  for (const std::uint32_t at : cycle) {
    const told_wait& each = waiters[at];
    const told_wait& receiver =
        each.step.to_output ? waiters[place_of_waiter(waiters, each.on)] : each;
    steps.emplace_back(each.step).link_clock = receiver.input_clocks[each.input];
  }
  return steps;
}

}  // namespace tryst::sim::detail
