#include "recording/recording.hpp"

#include <algorithm>

namespace tryst::sim::detail {

void scene::add_wire(std::uint32_t from, std::uint32_t to, std::size_t capacity) {
  processes_.resize(std::max<std::size_t>({processes_.size(), from + 1, to + 1}));
  processes_[from].outputs.push_back(static_cast<std::uint32_t>(wires.size()));
  processes_[to].inputs.push_back(static_cast<std::uint32_t>(wires.size()));
  wires.push_back({from, to, capacity});
}

void scene::apply(const step& next) {
  if (next.what == act::hop || next.what == act::commit) return;
  if (next.process >= processes_.size()) processes_.resize(next.process + 1);
  process_state& process = processes_[next.process];
  process.last = next.what == act::wait_for_input ? doing::waiting_for_input
                 : next.what == act::wait_to_send ? doing::waiting_to_send
                 : next.what == act::pause || next.what == act::wait_for_gvt ? doing::paused
                 : next.what == act::roll_back                               ? doing::undoing
                 : next.what == act::finish                                  ? doing::finished
                                                                             : doing::running;
  process.wire = next.wire;
  if (next.wire != none) apply_to_wire(next, wires[next.wire]);
}

// A sender notes an annihilation after the fact, and by then the receiver may have noted the
// message that caused it. So messages are found by their serial numbers, not by their places.
void scene::apply_to_wire(const step& next, wire_state& wire) const {
  const noted_message& message = next.message;
  if (next.what == act::send) {
    wire.queue.push_back(message);
  } else if (next.what == act::annihilate) {
    auto found = std::find_if(wire.queue.begin(), wire.queue.end(), [&](const noted_message& each) {
      return each.serial == message.serial;
    });
    if (found != wire.queue.end() && found != wire.queue.begin()) wire.queue.erase(--found);
  } else if (next.what == act::receive || next.what == act::raise_clock ||
             next.what == act::learn) {
    if (next.what == act::receive) {
      std::erase_if(wire.queue, [&](const noted_message& each) {
        return static_cast<std::int32_t>(each.serial - message.serial) <= 0;
      });
    }
    wire.clock = std::max(wire.clock, message.time);
    if (by_node) wire.held = message;
  } else if (next.what == act::use || next.what == act::skip) {
    wire.held.reset();
  } else if (next.what == act::grow) {
    wire.capacity = next.count;
  }
}

std::vector<std::uint32_t> scene::awaited(std::uint32_t process) const {
  std::vector<std::uint32_t> found;
  if (process >= processes_.size()) return found;
  const process_state& state = processes_[process];
  if (state.last == doing::waiting_for_input) {
    for (const std::uint32_t index : state.inputs) {
      const bool is_wanted = by_node ? !wires[index].held : index == state.wire;
      if (is_wanted && wires[index].queue.empty()) found.push_back(index);
    }
  } else if (state.last == doing::waiting_to_send) {
    for (const std::uint32_t index : state.outputs) {
      if (wires[index].queue.size() > wires[index].capacity) found.push_back(index);
    }
  }
  return found;
}

scene::doing scene::activity(std::uint32_t process) const {
  const doing last = process < processes_.size() ? processes_[process].last : doing::running;
  const bool waits = last == doing::waiting_for_input || last == doing::waiting_to_send;
  return waits && awaited(process).empty() ? doing::running : last;
}

}  // namespace tryst::sim::detail
