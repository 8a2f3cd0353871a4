// Who waits for whom, while every logical process is blocked.
#pragma once

#include "lp/lp.hpp"

namespace tryst::sim::detail {

/// One process's wait for another. `line` is null if it waits for none.
struct dependence {
  explicit dependence(const lp& waiter) noexcept
      : line(waiter.io.awaited_wire()),
        to_output(waiter.io.doing == lp::activity::awaiting_output) {}

  std::uint32_t on() const noexcept { return to_output ? line->to : line->from; }

  const wire* line;
  bool to_output;
};

/// The processes of a cycle of waits. Each waits for the next, and the last for the first.
using wait_cycle = std::vector<std::uint32_t>;

std::vector<wait_cycle> find_wait_cycles(const lp_list& members);

/// The smallest full buffer that holds up one of these processes and may grow, or null.
const wire* smallest_full_buffer(const wait_cycle& cycle, const lp_list& members);

std::vector<wait> describe_deadlock(wait_cycle cycle, const lp_list& members);

}  // namespace tryst::sim::detail
