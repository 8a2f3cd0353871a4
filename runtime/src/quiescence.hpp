// What to do when every host is asleep: wait, move virtual time, report a stall, or deadlock.
#pragma once

#include <string>
#include <vector>

#include "scheduler.hpp"

namespace tryst::detail {

struct verdict {
  enum { wait, move_time, end_grace, stall, deadlock } action = wait;
  /// That of the next timer, for a move or a stall.
  time_point time{};
  /// Those to rouse. Their nudges are prepared.
  std::vector<scheduler*> processors{};
};

/// The first processor must be the run's own. The caller holds the domain's mutex.
verdict judge(const std::vector<scheduler*>& processors, bool virtual_time, bool stalls_first,
              bool was_deadlocked);

/// A line for each process.
std::string list_waits(const std::vector<scheduler*>& processors);
std::string describe_deadlock(const std::vector<scheduler*>& processors);

}  // namespace tryst::detail
