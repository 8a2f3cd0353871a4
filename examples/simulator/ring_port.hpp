// A node's place on a slotted ring. One slot passes it in each unit of time, and holds one packet.
//
// A hop takes one slot. That time is spent here, between a packet's arrival and the node's next
// slot, and so the links need no delay. A node's timers come before the arrivals of the same tick,
// so when its slot comes the node knows both what is in it and what is waiting for it. No tie is
// left to the order in which the nodes happen to run.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <tryst/sim/custom.hpp>
#include <utility>
#include <vector>

namespace ring {

namespace sim = tryst::sim;

/// Priorities are from 0 to this, which goes first.
inline constexpr std::uint32_t highest_priority = 3;

struct header {
  enum class type : std::uint32_t { plain, command, reply };

  type is;
  std::uint32_t priority;
  /// The station that a plain packet is for, or the terminal of a command or a reply.
  std::uint32_t address;
  /// The station that a plain packet is from, or the number of a reply among its host's.
  std::uint32_t origin;
  /// This packet of a reply is the job that was the command.
  bool was_command;
};

class port {
 public:
  /// The tag of the timer at which the node must call `take_if` and then `send`.
  static constexpr std::uint64_t slot = ~std::uint64_t{0};
  static constexpr double lookahead = 1;

  void receive(sim::node_context& context, const sim::job& packet) {
    if (passing_) throw std::runtime_error("two packets came in one slot; give it only one input");
    passing_ = packet;
    book(context, std::ceil(context.now()) + 1);
  }

  /// The packet waits for a slot, behind all others of its priority or a higher one.
  void offer(const sim::job& packet) {
    const auto place = std::find_if(waiting_.begin(), waiting_.end(), [&](const sim::job& each) {
      return priority_of(each) < priority_of(packet);
    });
    waiting_.insert(place, packet);
  }

  bool has_waiting(std::uint32_t priority) const {
    return std::any_of(waiting_.begin(), waiting_.end(),
                       [&](const sim::job& each) { return priority_of(each) == priority; });
  }

  /// Asks for the timer of the first slot that has not yet passed.
  void await_slot(sim::node_context& context) {
    book(context, std::max(std::ceil(context.now()), last_slot_ + 1));
  }

  /// Empties the slot if its packet is for this node.
  template <class IsMine>
  std::optional<sim::job> take_if(IsMine is_mine) {
    if (!passing_ || !is_mine(passing_->get<header>())) return std::nullopt;
    return std::exchange(passing_, std::nullopt);
  }

  /// Sends the slot on, by the node's first output. The first packet that waits gets it if it is
  /// empty, or holds one of a lower priority. That one then waits here for a later slot.
  void send(sim::node_context& context) {
    last_slot_ = context.now();
    if (!waiting_.empty() && (!passing_ || priority_of(*passing_) < priority_of(waiting_[0]))) {
      const std::optional<sim::job> displaced = std::exchange(passing_, waiting_[0]);
      waiting_.erase(waiting_.begin());
      if (displaced) offer(*displaced);
    }
    if (passing_) context.send_to(0, *passing_);
    passing_.reset();
    if (!waiting_.empty()) await_slot(context);
  }

 private:
  static std::uint32_t priority_of(const sim::job& packet) { return packet.get<header>().priority; }

  void book(sim::node_context& context, double time) {
    if (time <= booked_) return;
    booked_ = time;
    context.set_timer(time - context.now(), slot);
  }

  std::optional<sim::job> passing_;
  std::vector<sim::job> waiting_;
  double last_slot_ = -1;
  /// The latest slot for which a timer has been set.
  double booked_ = -1;
};

}  // namespace ring
