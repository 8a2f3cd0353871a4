// How waits begin and end.
//
// A wait may have many possible endings: partners, a close, a timer, cancellation. Each must first
// `claim` the process, and exactly one claim succeeds. The winner sets `fired` and `result`, and
// wakes the process exactly once. The process then withdraws its other offers before it waits
// again, so a stale offer can never end a later wait.
#pragma once

#include <tryst/detail/conduit.hpp>

#include "scheduler.hpp"

namespace tryst::detail {

inline bool is_on_conduit(const offer& each) noexcept {
  return each.kind >= action::send && each.kind <= action::closed;
}

inline bool is_on_descriptor(const offer& each) noexcept {
  return each.kind == action::readable || each.kind == action::writable;
}

inline bool claim(process_base& process) noexcept {
  wait_state expected = wait_state::open;
  if (process.exposed) return process.state.compare_exchange_strong(expected, wait_state::claimed);
  if (process.state.load(std::memory_order_relaxed) != expected) return false;
  process.state.store(wait_state::claimed, std::memory_order_relaxed);
  return true;
}

/// Opens a wait to claims. No offer of the process may be visible to others yet.
inline void open_wait(process_base& process, bool exposed) noexcept {
  process.exposed = exposed;
  process.fired = nullptr;
  process.state.store(wait_state::open, std::memory_order_relaxed);
}

void wake_elsewhere(process_base& process) noexcept;

/// Makes a claimed process ready, from any thread. It may be gone by the time this returns.
inline void wake(process_base& process) noexcept {
  if (process.home == this_dispatcher) {
    process.home->make_ready(process);
  } else {
    wake_elsewhere(process);
  }
}

/// Wakes processes when it is destroyed. Declared before a lock, it wakes them after the unlock.
class wake_list {
 public:
  wake_list() = default;
  wake_list(const wake_list&) = delete;
  wake_list& operator=(const wake_list&) = delete;
  ~wake_list() { flush(); }

  void add(process_base& process) noexcept { waiting_.push(process); }
  void flush() noexcept {
    while (!waiting_.empty()) wake(static_cast<process_base&>(waiting_.pop()));
  }

 private:
  ready_queue waiting_;
};

inline void end_wait(const offer& claimed, outcome result, wake_list& woken) noexcept {
  claimed.owner->result = result;
  woken.add(*claimed.owner);
}

/// Has a claimed partner start again. Its offer goes back as a stale one, so that it will learn if
/// the conduit is destroyed before it runs.
inline void send_back(offer& partner, wake_list& woken) noexcept {
  partner.target->enqueue(partner);
  end_wait(partner, outcome::retry, woken);
}

/// When a wait of the running process must be given up: never, unless it is cancelled. Then this
/// throws `cancelled`, or, if the process is already unwinding, allows a short grace.
time_point patience_of_cancelled(scheduler& here);

inline time_point patience(scheduler& here) {
  return here.running->cancelled ? patience_of_cancelled(here) : never;
}

/// The processor of the calling process. A process may run Boost fibres of its own, and for those
/// this is null, although the process is "running".
inline scheduler* processor_of_calling_process() noexcept {
  scheduler* const here = scheduler::current();
  return here != nullptr && here->self().memory.contains(__builtin_frame_address(0)) ? here
                                                                                     : nullptr;
}

/// Whether the caller is a cancelled process in a destructor, where an exception would end the
/// program.
inline bool must_not_throw() noexcept {
  const scheduler* here = scheduler::current();
  return here != nullptr && here->running->cancelled && here->is_cleaning_up();
}

/// `from + length`, saturating at `never`.
inline time_point later(time_point from, duration length) noexcept {
  return length >= never - from ? never : from + length;
}

}  // namespace tryst::detail
