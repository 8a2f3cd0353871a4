#include "protocols/protocol.hpp"

namespace tryst::sim::detail {

std::span<const protocol> all_protocols() {
  static constexpr protocol table[] = {
      {"sequential", false, false, run_sequential},
      {"basic", true, true, run_basic},
      {"null-message", true, true, run_null_message, with_each_null_rule},
      {"deadlock-recovery", true, true, run_deadlock_recovery},
      {"window", false, true, run_window},
      {"time-warp", false, true, run_time_warp, with_each_cancellation},
      {"recurrence", false, false, run_recurrence, nullptr, obstacles_to_recurrence, true},
  };
  return table;
}

}  // namespace tryst::sim::detail

std::vector<std::string_view> tryst::sim::protocols() {
  std::vector<std::string_view> names;
  for (const detail::protocol& each : detail::all_protocols()) names.push_back(each.name);
  return names;
}
