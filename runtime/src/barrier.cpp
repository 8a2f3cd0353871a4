// The state is shared with the waiters, so that one woken by cancellation can still withdraw
// after the barrier has gone. `lock` guards all of it. Such a waiter counts as arrived until it
// withdraws, as if it had been cancelled a moment later.
#include <mutex>
#include <tryst/barrier.hpp>
#include <tryst/detail/spin_lock.hpp>

#include "misuse.hpp"
#include "waiting.hpp"

namespace tryst {

using detail::outcome;
using detail::wake_list;

struct barrier::state {
  struct waiter : detail::list_hook {
    detail::process_base* owner;
    bool queued;
  };

  void release_all(outcome result, wake_list& woken) noexcept {
    for (waiter& each : waiters) {
      each.unlink();
      each.queued = false;
      if (!claim(*each.owner)) continue;
      each.owner->result = result;
      woken.add(*each.owner);
    }
    arrived = 0;
  }

  /// Returns false if this arrival completes the phase.
  bool arrive(waiter& self, detail::site where) {
    wake_list woken;
    const std::lock_guard locked(lock);
    if (enrolled == 0) throw misuse(where, "sync on a barrier in which no process is enrolled");
    if (++arrived == enrolled) {
      release_all(outcome::done, woken);
      return false;
    }
    open_wait(*self.owner, true);
    waiters.push_back(self);
    return true;
  }

  /// Returns false if the phase ended first.
  bool withdraw(const waiter& self) noexcept {
    const std::lock_guard locked(lock);
    if (!self.queued) return false;
    self.unlink();
    --arrived;
    return true;
  }

  detail::spin_lock lock;
  std::size_t enrolled = 0;
  std::size_t arrived = 0;
  detail::list<waiter> waiters;
};

barrier::barrier(std::size_t enrolled) : state_(std::make_shared<state>()) {
  state_->enrolled = enrolled;
}

barrier::~barrier() {
  wake_list woken;
  const std::lock_guard locked(state_->lock);
  state_->release_all(outcome::destroyed, woken);
}

void barrier::sync(detail::site where) {
  detail::scheduler& here = detail::scheduler::of_caller(where);
  const std::shared_ptr<state> shared = state_;
  for (bool again = true; again;) {
    const detail::time_point patience = detail::patience(here);
    here.prepare_timer();
    state::waiter self{{}, here.running, true};
    if (!shared->arrive(self, where)) return here.spend();
    detail::wait_note note;
    note.what = "at a barrier";
    note.where = where;
    const outcome result = here.block(note, patience, true);
    if (result == outcome::done) return;
    if (result == outcome::destroyed) {
      throw misuse(where, "the barrier was destroyed while this process was waiting at it");
    }
    again = shared->withdraw(self) && result == outcome::cancelled;
  }
  detail::patience(here);
}

void barrier::enrol(std::size_t count) noexcept {
  const std::lock_guard locked(state_->lock);
  state_->enrolled += count;
}

void barrier::resign(detail::site where) {
  wake_list woken;
  const std::lock_guard locked(state_->lock);
  if (state_->enrolled == 0)
    throw misuse(where, "resign from a barrier in which no process is enrolled");
  if (--state_->enrolled == state_->arrived) state_->release_all(outcome::done, woken);
}

}  // namespace tryst
