#include "lp/waits.hpp"

namespace tryst::sim::detail {

std::vector<wait_cycle> find_wait_cycles(const lp_list& members) {
  std::vector<wait_cycle> cycles;
  std::vector<std::uint32_t> found_from(members.size(), none);
  for (std::uint32_t start = 0; start < members.size(); ++start) {
    std::vector<std::uint32_t> path;
    std::uint32_t at = start;
    while (found_from[at] == none) {
      const dependence waits(*members[at]);
      if (waits.line == nullptr) break;
      found_from[at] = start;
      path.push_back(std::exchange(at, waits.on()));
    }
    if (found_from[at] == start)
      cycles.emplace_back(std::find(path.begin(), path.end(), at), path.end());
  }
  return cycles;
}

const wire* smallest_full_buffer(const wait_cycle& cycle, const lp_list& members) {
  const wire* smallest = nullptr;
  const auto consider = [&](const wire* line) {
    if (line != nullptr && line->growable &&
        (smallest == nullptr || line->capacity < smallest->capacity))
      smallest = line;
  };
  for (const std::uint32_t index : cycle) {
    if (const dependence waits(*members[index]); waits.to_output) consider(waits.line);
  }
  if (smallest != nullptr) return smallest;
  // A process that waits for anything at all may need room as well as input.
  for (const std::uint32_t index : cycle) {
    const ports& io = members[index]->io;
    for (const output_port& output : io.outputs) {
      if (io.doing == lp::activity::awaiting_input && io.must_wait_for(output))
        consider(output.line);
    }
  }
  return smallest;
}

std::vector<wait> describe_deadlock(wait_cycle cycle, const lp_list& members) {
  // The story is clearest from the merge.
  const auto merges = [&](std::uint32_t index) {
    const ports& io = members[index]->io;
    return io.doing == lp::activity::awaiting_input ? io.inputs.size() : 0;
  };
  std::rotate(cycle.begin(),
              std::max_element(cycle.begin(), cycle.end(),
                               [&](auto a, auto b) { return merges(a) < merges(b); }),
              cycle.end());
  std::vector<wait> steps;
  for (const std::uint32_t index : cycle) {
    const lp& waiter = *members[index];
    const dependence waits(waiter);
    wait& step = steps.emplace_back(
        wait{waiter.name(), waits.to_output, members[waits.on()]->name(),
             waiter.to_units(members[waits.line->to]->io.inputs[waits.line->input].clock)});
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
  }
  return steps;
}

}  // namespace tryst::sim::detail
