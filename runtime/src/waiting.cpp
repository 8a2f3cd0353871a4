#include "waiting.hpp"

#include <memory>
#include <thread>
#include <tryst/detail/spin_lock.hpp>
#include <tryst/errors.hpp>
#include <utility>

#include "guest.hpp"
#include "host_loop.hpp"
#include "relax.hpp"

namespace tryst::detail {

void wake_elsewhere(process_base& process) noexcept {
  if (process.home != nullptr) {
    record_of(process).driver->post(process);
  } else if (process.run != nullptr) {
    process.run(process);  // it stands in for a process on another rank
  } else {
    static_cast<guest&>(process).wake();
  }
}

time_point patience_of_cancelled(scheduler& here) {
  if (!here.is_cleaning_up()) throw cancelled{};
  constexpr std::chrono::seconds grace{1};
  return here.self().out_of_patience ? here.now() : here.now() + grace;
}

void abandon_process() {
  scheduler& here = *scheduler::current();
  // Nothing else, not even cancellation, can wake a held sender.
  while (here.self().handling != nullptr) std::destroy_at(here.self().handling);
  here.abandon();
}

held_sender::held_sender() noexcept
    : sender_(std::exchange(this_dispatcher->running->holding, nullptr)),
      outer_(std::exchange(record_of(*this_dispatcher->running).handling, this)) {}

held_sender::~held_sender() {
  record_of(*this_dispatcher->running).handling = outer_;
  sender_->state.store(wait_state::claimed);
  wake(*sender_);
}

void spin_lock::contend() noexcept {
  constexpr int spins_before_yielding = 200;
  for (int spins = 0; taken_.load(std::memory_order_relaxed) ||
                      taken_.exchange(true, std::memory_order_acquire);) {
    if (spins < spins_before_yielding) {
      ++spins;
      relax();
    } else {
      std::this_thread::yield();
    }
  }
}

}  // namespace tryst::detail
