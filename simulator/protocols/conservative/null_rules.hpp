#pragma once

#include <tryst/sim/protocol.hpp>

namespace tryst::sim::detail {

/// Sends the null messages of one logical process, by one of the three rules.
class null_sender {
 public:
  /// With no rule it sends none.
  null_sender(logical_process& self, std::optional<null_rule> rule) : self_(self), rule_(rule) {}

  /// `eager` sends after each step, and once at the start.
  void after_step(bool was_null) {
    if (rule_ == null_rule::eager) send_eagerly(was_null);
  }
  /// `lazy` and `demand` send only before a wait.
  void before_waiting_to_send();
  void before_waiting_for_input();

  /// Sends its lower bound on each output where that is news, or under `demand` was asked for.
  void send_lower_bounds();

 private:
  bool is_sparing() const noexcept { return rule_ && rule_ != null_rule::eager; }
  bool needs_nulls() const;
  void send_eagerly(bool after_null);

  logical_process& self_;
  std::optional<null_rule> rule_;
  /// When the last job that it sent left the node.
  stamp last_departure_;
};

}  // namespace tryst::sim::detail
