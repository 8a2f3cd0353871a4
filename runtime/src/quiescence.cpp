#include "quiescence.hpp"

#include <poll.h>

#include <algorithm>
#include <span>

#include "host_loop.hpp"
#include "status.hpp"
#include "waiting.hpp"

namespace tryst::detail {
namespace {

struct outside_world {
  bool will_wake = false;  ///< A wake-up is on its way, or a blocking call has yet to return.
  bool may_wake = false;
};

outside_world look_outside(const std::vector<scheduler*>& processors, bool virtual_time) {
  const std::lock_guard locked(link_lifetime());
  outside_world found;
  for (scheduler* processor : processors) {
    for (const wait_note& note : processor->exposed_waits()) {
      // Handles before the state: a guest claims a waiter before it drops its handle.
      const bool external = is_external(note);
      const wait_state state = note.owner->state.load();
      found.will_wake = found.will_wake || state == wait_state::claimed;
      found.may_wake = found.may_wake || (external && state == wait_state::open);
      // That settles it, and a server has thousands of waits to go through.
      if (found.will_wake || (found.may_wake && !virtual_time)) return found;
    }
  }
  return found;
}

/// If so, its host is about to hear of it from the system.
bool awaited_descriptor_is_ready(const std::vector<scheduler*>& processors) {
  std::vector<pollfd> awaited;
  for (scheduler* processor : processors) {
    for (const wait_note& note : processor->exposed_waits()) {
      for (const offer& each : std::span(note.offers, note.external ? note.count : 0)) {
        if (!is_on_descriptor(each)) continue;
        const short events = each.kind == action::readable ? POLLIN : POLLOUT;
        awaited.push_back({.fd = each.descriptor, .events = events, .revents = 0});
      }
    }
  }
  return !awaited.empty() && poll(awaited.data(), static_cast<nfds_t>(awaited.size()), 0) > 0 &&
         std::any_of(awaited.begin(), awaited.end(),
                     [](const pollfd& each) { return (each.revents & ~POLLNVAL) != 0; });
}

template <void (scheduler::*Action)(), class Predicate>
std::vector<scheduler*> nudge_where(const std::vector<scheduler*>& processors, Predicate wanted) {
  std::vector<scheduler*> chosen;
  for (scheduler* each : processors) {
    if (!wanted(*each)) continue;
    each->nudge.prepare<Action>(*each);
    chosen.push_back(each);
  }
  return chosen;
}

bool awaits_stall(scheduler& processor) {
  for (const offer& waiter : processor.stall_waiters) {
    if (waiter.owner->state.load() == wait_state::open) return true;
  }
  return false;
}

}  // namespace

verdict judge(const std::vector<scheduler*>& processors, bool virtual_time, bool stalls_first,
              bool was_deadlocked) {
  time_point next_timer = never;
  for (const scheduler* each : processors) {
    if (!each->driver().is_sound_asleep()) return {};
    if (!virtual_time && !each->timers().only_grace()) return {};
    next_timer = std::min(next_timer, each->timers().next_deadline());
  }
  const outside_world outside = look_outside(processors, virtual_time);
  if (outside.will_wake) return {};
  if (!outside.may_wake && (next_timer == never || (virtual_time && stalls_first))) {
    const auto watcher = std::find_if(processors.begin(), processors.end(),
                                      [](scheduler* each) { return awaits_stall(*each); });
    if (watcher != processors.end()) {
      const auto it = [&](scheduler& each) { return &each == *watcher; };
      return {verdict::stall, next_timer, nudge_where<&scheduler::on_stall>(processors, it)};
    }
  }
  if (virtual_time && next_timer != never) {
    if (outside.may_wake && awaited_descriptor_is_ready(processors)) return {};
    const auto due = [&](scheduler& each) { return each.timers().next_deadline() == next_timer; };
    return {verdict::move_time, next_timer,
            nudge_where<&scheduler::on_time_moved>(processors, due)};
  }
  if (outside.may_wake) return {};
  if (next_timer != never) {
    const auto in_grace = [](scheduler& each) { return !each.timers().empty(); };
    return {verdict::end_grace, {}, nudge_where<&scheduler::on_grace_over>(processors, in_grace)};
  }
  if (was_deadlocked) {
    // Every process has been cancelled, so those that still wait are shielded.
    const auto all = [](scheduler& each) { return !each.processes().empty(); };
    return {verdict::deadlock, {}, nudge_where<&scheduler::on_lasting_deadlock>(processors, all)};
  }
  const auto first = [](scheduler& each) { return each.number() == 0; };
  return {verdict::deadlock, {}, nudge_where<&scheduler::on_deadlock>(processors, first)};
}

std::string list_waits(const std::vector<scheduler*>& processors) {
  std::vector<process_status> all;
  for (scheduler* each : processors) append_statuses(*each, all);
  return to_string(all);
}

std::string describe_deadlock(const std::vector<scheduler*>& processors) {
  std::string lines = list_waits(processors);
  lines.pop_back();
  return "deadlock: no process can ever run again\n" + lines;
}

}  // namespace tryst::detail
