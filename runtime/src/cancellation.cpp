#include "cancellation.hpp"

#include <tryst/cancel.hpp>

#include "group.hpp"
#include "waiting.hpp"

namespace tryst::detail {
namespace {

void mark_and_wake(process_record& process) noexcept {
  process.cancelled = true;
  if (process.lone.quick) {
    // The offer is now a stale one, which its owner will withdraw.
    process.lone.quick = false;
    process.lone.in_queue = standing::queued;
  } else if (!claim(process)) {
    return;
  }
  process.result = outcome::cancelled;
  process.home->make_ready(process);
}

}  // namespace

bool interrupt(process_record& process) noexcept {
  process.cancellation_is_due = true;
  if (process.shields == 0) mark_and_wake(process);
  return process.shields == 0;
}

void cancel(process_record& process) noexcept {
  if (interrupt(process) && process.joining != nullptr) process.joining->cancel_children();
}

void cancel_through_shields(process_record& process) noexcept {
  process.cancellation_is_due = true;
  mark_and_wake(process);
  if (process.joining != nullptr) process.joining->cancel_children();
}

shield::shield(site where) {
  process_record& self = scheduler::of_caller(where).self();
  ++self.shields;
  was_cancelled_ = std::exchange(self.cancelled, false);
}

shield::~shield() {
  process_record& self = scheduler::current()->self();
  const bool is_due = --self.shields == 0 && self.cancellation_is_due;
  self.cancelled = self.cancelled || was_cancelled_ || is_due;
}

void run_with_timeout(const task& work, duration limit) {
  scheduler& here = processor_for_par(work.where);
  here.prepare_timer();
  const time_point deadline = later(here.now(), limit);
  group child(here);
  batch one = child.make_batch(&work, 1, false);
  child.start(one);
  child.join(work.where, deadline);
}

}  // namespace tryst::detail
