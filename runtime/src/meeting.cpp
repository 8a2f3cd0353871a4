// A rendezvous between two threads that have nothing else to do.
//
// Through the queues, a message moves four cache lines between cores: the link's, the waiter's
// offer, its record and its inbox. So a receiver on an idle processor first spins for a moment at
// the link's meeting place, which is one line with room for the value. An idle sender spins for a
// receiver to come there.
//
// Only plain sends and receives come, and only while nobody is queued, so none is overtaken. To
// every other operation, a process that spins here has not yet arrived. It leaves for the queues as
// soon as anyone joins them, the link is closed, or its own processor has an errand.
#include <thread>
#include <tryst/detail/conduit.hpp>

#include "host_loop.hpp"
#include "relax.hpp"

namespace tryst::detail {
namespace {

constexpr int longest_stay = 64;

bool is_idle(const scheduler& here) noexcept {
  return !here.has_ready() && here.driver().has_core_to_spare();
}

}  // namespace

bool conduit::try_to_meet(action kind, void* value) noexcept {
  scheduler* const here = scheduler::current();
  if (!type_->fits_meeting_place || here == nullptr || here->quick_id == dispatcher::never_quick ||
      here->running->cancelled || kind == action::receive_extended) {
    return false;
  }
  if (!(kind == action::send ? meet_receiver(*here, value) : meet_sender(*here, value)))
    return false;
  here->spend();
  return true;
}

bool conduit::meet_receiver(const scheduler& here, void* value) noexcept {
  __builtin_prefetch(&meeting_, 1);
  for (int turns = 0;; ++turns, relax()) {
    if (meeting seen = meeting_.load(std::memory_order_relaxed); seen == meeting::awaiting) {
      if (uses_queues_.load(std::memory_order_relaxed)) return false;
      if (meeting_.compare_exchange_strong(seen, meeting::filling)) break;
    }
    if ((turns == 0 && !is_idle(here)) || turns == longest_stay || here.has_mail() ||
        uses_queues_.load(std::memory_order_relaxed)) {
      return false;
    }
  }
  type_->move_construct(&met_value_, value);
  meeting_.store(meeting::full, std::memory_order_release);
  return true;
}

bool conduit::meet_sender(const scheduler& here, void* storage) noexcept {
  meeting seen = meeting::vacant;
  if (!is_idle(here) || uses_queues_.load(std::memory_order_relaxed) ||
      !meeting_.compare_exchange_strong(seen, meeting::awaiting)) {
    return false;
  }
  for (int turns = 0; (seen = meeting_.load(std::memory_order_acquire)) != meeting::full; ++turns) {
    if (seen == meeting::awaiting &&
        (turns >= longest_stay || here.has_mail() ||
         uses_queues_.load(std::memory_order_relaxed)) &&
        meeting_.compare_exchange_strong(seen, meeting::vacant)) {
      return false;
    }
    turns < 2 * longest_stay ? relax() : std::this_thread::yield();
  }
  type_->move_construct(storage, &met_value_);
  type_->destroy(&met_value_);
  meeting_.store(meeting::vacant, std::memory_order_release);
  return true;
}

void conduit::wait_for_meeting_to_end() const noexcept {
  while (meeting_.load(std::memory_order_acquire) != meeting::vacant) std::this_thread::yield();
}

}  // namespace tryst::detail
