#include "lp/watchdog.hpp"

namespace tryst::sim::detail {

void watchdog::observe() {
  cluster& ranks = all_.run.hosts.ranks;
  std::uint64_t now = 0;
  std::uint64_t links = 0;
  for (const auto& each : own_) {
    now += each->progress();
    links += each->io.inputs.size();
  }
  idle_stalls_ = greatest(ranks, std::exchange(progress_, now) != now) ? 0 : idle_stalls_ + 1;
  links = total(ranks, links);
  to_timer_ = decltype(to_timer_)(least(ranks, tryst::detail::time_to_next_timer().count()));

  const std::uint64_t controls = all_.control_messages.load(std::memory_order_relaxed);
  if (!is_idle()) controls_before_ = controls;
  if (greatest(ranks, controls - controls_before_) > 1'000'000 + 100 * links)
    all_.fail(fault::livelock,
              "a million control messages in a row have led to no event, and have moved no clock");
}

}  // namespace tryst::sim::detail
