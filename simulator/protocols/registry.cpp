#include "protocols/protocol.hpp"

namespace tryst::sim::detail {

std::span<const protocol> all_protocols() {
  static constexpr protocol table[] = {
      {"sequential", false, false, run_sequential},
      {"basic", true, true, run_basic},
      {"null-message", true, true, run_null_message},
      {"deadlock-recovery", true, true, run_deadlock_recovery},
      {"window", false, true, run_window},
  };
  return table;
}

}  // namespace tryst::sim::detail
