#include "group.hpp"

#include <tryst/errors.hpp>
#include <utility>

#include "cancellation.hpp"
#include "domain.hpp"
#include "placement.hpp"
#include "processor_state.hpp"

namespace tryst::detail {

void group::start(batch& children) {
  // A seeded schedule chooses among the entries of the ready queue, so each child needs its own.
  constexpr std::size_t most_shuffled = 4096;
  if (here_.quick_id == dispatcher::never_quick && here_.run().options().seed &&
      envoy_ == nullptr && children.size() <= most_shuffled) [[unlikely]] {
    for (; children.size() > 0; ++children.next) {
      start(children.child(children.next), children.traits, children.branches);
    }
  }
  if (children.size() == 0) return;
  children.owner = this;
  pending_ += children.size();
  here_.launches.enqueue(children);
}

void group::start(const task& child, const inheritance& traits, bool branches) {
  try {
    processor_state* const place = child.place ? &state_of(*child.place, child.where) : nullptr;
    scheduler& target = place != nullptr ? place->scheduler_in(here_.run(), child.where) : here_;
    if (&target != &here_) {
      placements_.push_back(placement::start(child, traits, *this, *place, target));
    } else {
      auto& lone = *new lone_child;
      lone.work = child;
      lone.tasks = &lone.work;
      lone.end = 1;
      lone.branches = branches;
      lone.is_lone = true;
      lone.traits = traits;
      lone.owner = this;
      here_.launches.enqueue(lone);
    }
  } catch (...) {
    if (child.dispose != nullptr) child.dispose(child.function_address);
    throw;
  }
  ++pending_;
}

void group::offer(batch& children, shared_backlog& where) noexcept {
  if (cancelling_) {
    cut_short_ = true;
    return;
  }
  children.owner = this;
  pending_ += children.size();
  offered_ = &children;
  offered_in_ = &where;
  where.add(children);
}

void group::adopt(placement& stolen) noexcept {
  placements_.push_back(stolen);
  if (cancelling_) stolen.cancel();
}

void group::cancel_children() noexcept {
  // PARs can nest deeper than a stack could recurse. A process that is joining is in no other
  // queue, so it can stand in this one.
  ready_queue joiners;
  for (group* next = this; next != nullptr;
       next = joiners.empty() ? nullptr : static_cast<process_record&>(joiners.pop()).joining) {
    if (std::exchange(next->cancelling_, true)) continue;
    for (placement& each : next->placements_) each.cancel();
    for (const membership& each : next->children_) {
      if (interrupt(*each.process) && each.process->joining != nullptr) joiners.push(*each.process);
    }
    if (next->offered_ == nullptr || next->pending_ == 0) continue;
    next->offered_->traits.pooled->is_cancelled.store(true, std::memory_order_relaxed);
    const std::size_t dropped = next->offered_in_->withdraw(*next->offered_);
    if (dropped == 0) continue;
    next->cut_short_ = true;
    next->count_down(dropped);
  }
}

void group::fail(std::exception_ptr failure) noexcept {
  if (std::exchange(failed_, true)) return;
  if (envoy_ != nullptr) {
    envoy_->report_failure(std::move(failure));
  } else {
    failure_ = std::move(failure);
  }
  cancel_children();
}

void group::child_ended(process_record& child, std::exception_ptr failure,
                        bool by_cancellation) noexcept {
  child.in_group.unlink();
  count_endings(1, std::move(failure), by_cancellation);
}

void group::count_endings(std::size_t count, std::exception_ptr failure,
                          bool by_cancellation) noexcept {
  if (failure) fail(std::move(failure));
  cut_short_ = cut_short_ || by_cancellation;
  count_down(count);
}

void group::count_down(std::size_t count) noexcept {
  if ((pending_ -= count) > 0) return;
  if (envoy_ != nullptr) return envoy_->report_end(cut_short_);
  parent_->joining = nullptr;
  here_.make_ready(*parent_);
}

void group::join(site where, time_point deadline) {
  if (pending_ > 0) {
    wait_note note;
    note.what = deadline == never ? "for its children" : "for its child, or for a time-out";
    note.where = where;
    parent_->joining = this;
    parent_->exposed = false;
    ++here_.launches.parents;
    here_.block(note, deadline);
    --here_.launches.parents;
  }
  while (unborn_ != nullptr) {
    const std::unique_ptr<lone_child> child(unborn_);
    unborn_ = static_cast<lone_child*>(child->errand::next);
    if (child->work.dispose != nullptr) child->work.dispose(child->work.function_address);
  }
  if (parent_->cancelled && here_.is_cleaning_up()) return;
  if (failure_) std::rethrow_exception(failure_);
  if (cut_short_ && parent_->cancelled) throw cancelled{};
}

}  // namespace tryst::detail
