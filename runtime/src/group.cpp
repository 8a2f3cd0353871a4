#include "group.hpp"

#include <tryst/errors.hpp>
#include <utility>

#include "placement.hpp"
#include "processor_state.hpp"
#include "waiting.hpp"

namespace tryst::detail {
namespace {

/// Marks one process, and ends its wait if it has one that can be ended.
void interrupt(process_record& process) noexcept {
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

void cancel(process_record& process) noexcept {
  interrupt(process);
  if (process.joining != nullptr) process.joining->cancel_children();
}

void group::cancel_children() noexcept {
  // PARs can nest deeper than a stack could recurse. A process that is joining is in no other
  // queue, so it can stand in this one.
  ready_queue joiners;
  for (group* next = this; next != nullptr;
       next = joiners.empty() ? nullptr : record_of(joiners.pop()).joining) {
    if (std::exchange(next->cancelling_, true)) continue;
    for (placement& each : next->placements_) each.cancel();
    for (const membership& each : next->children_) {
      interrupt(*each.process);
      if (each.process->joining != nullptr) joiners.push(*each.process);
    }
  }
}

void group::start(const task& child) {
  const bool high = child.level == priority::inherited ? here_.running->high_priority
                                                       : child.level == priority::high;
  if (child.place != nullptr) [[unlikely]] {
    try {
      processor_state& place = state_of(*child.place, child.where);
      scheduler& target = place.scheduler_in(here_.run(), child.where);
      if (&target != &here_) {
        placements_.push_back(placement::start(child, *this, place, target, high, cancelling_));
        ++pending_;
        return;
      }
    } catch (...) {
      if (child.dispose != nullptr) child.dispose(child.function_address);
      throw;
    }
  }
  process_record& started = here_.spawn(child, *this, high);
  started.cancelled = cancelling_;
  children_.push_back(started.in_group);
  ++pending_;
}

void group::fail(std::exception_ptr failure) noexcept {
  if (!failure_) failure_ = std::move(failure);
  cancel_children();
}

void group::child_ended(process_record& child, std::exception_ptr failure,
                        bool by_cancellation) noexcept {
  child.in_group.unlink();
  count_ending(std::move(failure), by_cancellation);
}

void group::count_ending(std::exception_ptr failure, bool by_cancellation) noexcept {
  if (failure) fail(std::move(failure));
  cut_short_ = cut_short_ || by_cancellation;
  if (--pending_ == 0) {
    parent_.joining = nullptr;
    here_.make_ready(parent_);
  }
}

void group::join(site where) {
  if (pending_ > 0) {
    wait_note note;
    note.what = "for its children";
    note.where = where;
    parent_.joining = this;
    parent_.exposed = false;
    here_.block(note);
  }
  if (parent_.cancelled && here_.is_cleaning_up()) return;
  if (failure_) std::rethrow_exception(failure_);
  if (cut_short_ && parent_.cancelled) throw cancelled{};
}

}  // namespace tryst::detail
