#include "protocols/conservative/recovery.hpp"

#include <algorithm>

namespace tryst::sim::detail {
namespace {

bool has_safe_event(const stall& all, const logical_process& process) {
  tick first = process.next_event().time;
  tick safe = end_of_time.time;
  for (const input_link& in : process.inputs()) {
    tick& least = all.has_job(in) ? first : safe;
    least = std::min(least, all.lower_bound(in).time);
  }
  return first <= safe;
}

bool raise_clocks(stall& all, const logical_process& process) {
  // A later clock does nothing for a process that is waiting to send.
  if (process.state() == logical_process::activity::awaiting_output) return false;
  bool helps = false;
  for (const input_link& in : process.inputs()) {
    if (in.clock() >= std::min(all.lower_bound(in), process.end())) continue;
    all.raise_clock(in, all.lower_bound(in));
    helps = true;
  }
  return helps;
}

}  // namespace

bool release_safe_events(stall& all) {
  bool woke = false;
  for (std::size_t index = 0; index < all.size(); ++index)
    woke = (has_safe_event(all, all[index]) && raise_clocks(all, all[index])) || woke;
  return woke;
}

bool raise_all_clocks(stall& all) {
  bool woke = false;
  for (std::size_t index = 0; index < all.size(); ++index)
    woke = raise_clocks(all, all[index]) || woke;
  return woke;
}

}  // namespace tryst::sim::detail
