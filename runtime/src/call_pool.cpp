#include "call_pool.hpp"

#include <tryst/blocking.hpp>

#include "domain.hpp"
#include "waiting.hpp"

namespace tryst::detail {

call_pool::~call_pool() {
  {
    const std::lock_guard locked(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  for (std::thread& each : threads_) each.join();
}

void call_pool::submit(call& request) {
  const std::lock_guard locked(mutex_);
  if (unfinished_ == threads_.size()) threads_.emplace_back([this] { serve(); });
  waiting_.push_back(&request);
  ++unfinished_;
  changed_.notify_one();
}

void call_pool::serve() {
  std::unique_lock locked(mutex_);
  for (;;) {
    changed_.wait(locked, [this] { return stopping_ || !waiting_.empty(); });
    if (stopping_) return;
    call& request = *waiting_.front();
    waiting_.pop_front();
    locked.unlock();
    try {
      request.work->call(*request.work);
    } catch (...) {
      request.failure = std::current_exception();
    }
    locked.lock();
    --unfinished_;
    wake_elsewhere(*request.caller);
  }
}

void call_blocking(const task& call) {
  scheduler& here = scheduler::of_caller(call.where);
  patience(here);
  // The moment at which a thread returns is not ours to replay.
  if (here.run().options().seed) {
    here.spend();
    return call.call(call);
  }
  call_pool::call request{&call, here.running};
  here.run().calls().submit(request);
  wait_note note;
  note.what = "for a blocking call";
  note.where = call.where;
  note.external = true;
  here.running->exposed = true;
  here.block(note);
  if (request.failure) std::rethrow_exception(request.failure);
}

}  // namespace tryst::detail
