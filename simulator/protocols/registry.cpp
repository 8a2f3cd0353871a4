#include "protocols/protocol.hpp"

namespace tryst::sim::detail {

std::span<const protocol> all_protocols() {
  static constexpr protocol table[] = {
      {"sequential", false, false, run_sequential, nullptr, nullptr, false, true},
      {"basic", true, true, run_basic},
      {"null-message", true, true, run_null_message, with_each_null_rule, nullptr, false, true},
      {"deadlock-recovery", true, true, run_deadlock_recovery, nullptr, nullptr, false, true},
      {"window", false, true, run_window, nullptr, nullptr, false, true},
      {"time-warp", false, true, run_time_warp, with_each_cancellation},
      {"recurrence", false, false, run_recurrence, nullptr, obstacles_to_recurrence, true},
  };
  return table;
}

const protocol* find_protocol(std::string_view name) {
  for (const protocol& each : all_protocols()) {
    if (each.name == name) return &each;
  }
  return nullptr;
}

}  // namespace tryst::sim::detail

std::vector<std::string_view> tryst::sim::protocols() {
  std::vector<std::string_view> names;
  for (const detail::protocol& each : detail::all_protocols()) names.push_back(each.name);
  return names;
}

std::vector<std::string_view> tryst::sim::detail::protocol_choices() {
  std::vector<std::string_view> names = protocols();
  names.push_back(auto_protocol);
  return names;
}
