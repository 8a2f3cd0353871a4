#include "call_pool.hpp"

#include <tryst/blocking.hpp>

#include "domain.hpp"
#include "platform/platform.hpp"
#include "waiting.hpp"

namespace tryst::detail {

call_pool::~call_pool() {
  {
    const std::lock_guard locked(mutex_);
    stopping_ = true;
    for (helper& each : idle_) each.called.notify_one();
  }
  for (helper& each : helpers_) each.thread.join();
  if (last_to_end_.joinable()) last_to_end_.join();
}

void call_pool::submit(call& request) {
  const std::lock_guard locked(mutex_);
  if (!idle_.empty()) {
    helper& latest = idle_.back();
    latest.unlink();
    latest.next = &request;
    latest.called.notify_one();
  } else if (!start_helper(request)) {
    open_wait(*request.caller, true);
    request.is_queued = true;
    queued_.push_back(request);
  }
}

void call_pool::withdraw(call& request) noexcept {
  const std::lock_guard locked(mutex_);
  if (std::exchange(request.is_queued, false)) request.unlink();
}

bool call_pool::start_helper(call& first) {
  // Under a cap on memory, a crowd of threads would take all of it and leave none for processes.
  constexpr std::size_t crowd = 64;
  if (most_threads_ != 0 && helpers_.size() >= most_threads_) return false;
  if (helpers_.size() >= crowd && platform::address_space_is_half_used(helpers_.size()))
    return false;
  helpers made(1);
  made.front().next = &first;
  try {
    made.front().thread = platform::start_thread([this, self = made.begin()] { serve(self); });
  } catch (const std::system_error&) {
    if (helpers_.empty()) throw;
    return false;
  }
  helpers_.splice(helpers_.end(), made);
  return true;
}

call_pool::call* call_pool::take_queued() noexcept {
  for (call& each : queued_) {
    each.unlink();
    each.is_queued = false;
    if (claim(*each.caller)) return &each;
  }
  return nullptr;
}

void call_pool::serve(helpers::iterator self) {
  constexpr std::chrono::seconds longest_idleness{1};
  std::unique_lock locked(mutex_);
  while (self->next != nullptr) {
    call& request = *self->next;
    locked.unlock();
    try {
      request.work->call(*request.work);
    } catch (...) {
      request.failure = std::current_exception();
    }
    locked.lock();
    // The next is claimed first, so that virtual time cannot move between the two.
    self->next = take_queued();
    wake_elsewhere(*request.caller);
    if (self->next != nullptr) continue;
    idle_.push_back(*self);
    self->called.wait_for(locked, longest_idleness,
                          [&] { return stopping_ || self->next != nullptr; });
  }
  if (stopping_) return;
  self->unlink();
  std::thread earlier = std::exchange(last_to_end_, std::move(self->thread));
  helpers_.erase(self);
  locked.unlock();
  if (earlier.joinable()) earlier.join();
}

void call_blocking(const task& call) {
  scheduler& here = scheduler::of_caller(call.where);
  patience(here);
  // The moment at which a thread returns is not ours to replay.
  if (here.run().options().seed) {
    here.spend();
    return call.call(call);
  }
  call_pool& threads = here.run().calls();
  call_pool::call request{{}, &call, here.running};
  wait_note note;
  note.what = "for a blocking call";
  note.where = call.where;
  note.external = true;
  here.running->exposed = true;
  for (threads.submit(request); here.block(note) == outcome::cancelled; threads.submit(request)) {
    threads.withdraw(request);
    patience(here);
  }
  if (request.failure) std::rethrow_exception(request.failure);
}

}  // namespace tryst::detail
