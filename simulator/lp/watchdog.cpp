#include "lp/watchdog.hpp"

namespace tryst::sim::detail {

void watchdog::observe() {
  std::uint64_t now = 0;
  for (const auto& each : members_) now += each->progress();
  idle_stalls_ = std::exchange(progress_, now) == now ? idle_stalls_ + 1 : 0;
  to_timer_ = -greatest(ranks_, -tryst::detail::time_to_next_timer());
}

}  // namespace tryst::sim::detail
