#include "launcher.hpp"

#include <thread>

#include "group.hpp"
#include "scheduler.hpp"
#include "worker.hpp"

namespace tryst::detail {
namespace {

/// With fewer waiting parents than this, children start strictly in the order of their PARs.
constexpr std::size_t crowd = 64;
constexpr std::size_t rounds_per_turn = 4;
constexpr std::size_t stagnant_rounds_per_turn = 32;
constexpr std::size_t visits_to_first_rescue = 1024;

}  // namespace

process_base& dispatcher::start_from(runnable& unstarted) noexcept {
  return static_cast<scheduler&>(*this).launches.resolve(unstarted);
}

ready_queue& launcher::queue_of(const lane& mine) const noexcept {
  return &mine == lanes_.data() ? here_.low : here_.high;
}

void launcher::enqueue(batch& children) noexcept {
  children.number_base = here_.take_numbers(children.size()) - children.next;
  ++lanes_[children.traits.high_priority].batches_ready;
  forked_ = true;
  here_.make_ready(children, children.traits.high_priority);
}

std::uint64_t launcher::new_family_serial() noexcept {
  return (here_.number() << 44U) + ++families_;
}

void launcher::issue_ticket(lane& mine) noexcept {
  if (!std::exchange(mine.ticket_is_out, true))
    here_.make_ready(mine.ticket, &mine != lanes_.data());
}

process_base& launcher::resolve(runnable& first) noexcept {
  for (runnable* next = &first;; next = &(here_.high.empty() ? here_.low : here_.high).pop()) {
    if (next->context != nullptr) return static_cast<process_base&>(*next);
    process_base* const child = next == &lanes_[0].ticket   ? visit(lanes_[0])
                                : next == &lanes_[1].ticket ? visit(lanes_[1])
                                                            : serve(static_cast<batch&>(*next));
    if (child != nullptr) return *child;
    if (--here_.budget <= 0 || !here_.has_ready()) return *here_.host_context;
  }
}

bool launcher::should_set_aside(const lane& mine, const batch& children) const noexcept {
  if (children.begun) return forked_ && parents >= crowd;
  if (!children.branches) return false;
  const std::uint32_t depth = children.traits.depth;
  const backlog& waiting = mine.set_aside;
  // It must not overtake a sibling that was spawned before it.
  if (waiting.has_depth(depth) && children.is_lone) return true;
  return parents >= crowd &&
         (mine.batches_ready > 0 || (!waiting.empty() && waiting.deepest().traits.depth >= depth));
}

process_base* launcher::serve(batch& children) noexcept {
  lane& mine = lanes_[children.traits.high_priority];
  --mine.batches_ready;
  if (!should_set_aside(mine, children)) return go_on_with(mine, children);
  mine.set_aside.add(children);
  issue_ticket(mine);
  return nullptr;
}

/// Starts one child, and leaves the rest at the front of the ready queue.
[[gnu::always_inline]] inline process_base* launcher::go_on_with(lane& mine,
                                                                 batch& children) noexcept {
  const std::size_t index = children.next++;
  children.begun = true;
  forked_ = false;
  const bool is_lone = children.is_lone;
  process_base* const child = launch(children, index, children.number_base + index);
  if (failure_) [[unlikely]] {
    failure_->children += children.size();
    if (is_lone) failure_->lone = static_cast<lone_child*>(&children);
  } else if (is_lone) {
    delete static_cast<lone_child*>(&children);
  } else if (child != nullptr && children.size() > 0) {
    ++mine.batches_ready;
    queue_of(mine).push_front(children);
  }
  return child;
}

/// Returns whether it is the turn of the deepest batch, and adds to what the oldest are owed.
bool launcher::count_visit(lane& mine) noexcept {
  if (++mine.visits >= visits_to_first_rescue * (mine.rescues + 1)) {
    mine.visits = 0;
    ++mine.rescues;
    ++mine.owed;
  }
  if (queue_of(mine).empty()) return true;
  ++stagnant_rounds_;
  if (++mine.rounds % rounds_per_turn != 0) return false;
  mine.owed += stagnant_rounds_ / stagnant_rounds_per_turn;
  return true;
}

process_base* launcher::visit(lane& mine) noexcept {
  ready_queue& queue = queue_of(mine);
  backlog& own = mine.set_aside;
  shared_backlog* pooled = pool_member ? &pool_member->offered(&queue == &here_.high) : nullptr;
  if (pooled != nullptr && pooled->seems_empty()) pooled = nullptr;
  if (own.empty() && pooled == nullptr) {
    mine.ticket_is_out = false;
    mine.owed = mine.visits = mine.rescues = stagnant_rounds_ = 0;
    return nullptr;
  }

  const bool is_alone = queue.empty();
  const bool for_oldest = mine.owed > 0;
  if (for_oldest) --mine.owed;
  const bool has_turn = for_oldest || count_visit(mine);
  mine.owed > 0 ? queue.push_front(mine.ticket) : queue.push(mine.ticket);
  if (!has_turn) return nullptr;

  if (pooled != nullptr && !pool_member->should_hold_back(here_.residents(), *pooled)) {
    portion taken;
    if (!for_oldest) {
      taken = pooled->take_deeper_than(own.empty() ? 0 : own.deepest().traits.depth);
    } else if (mine.pool_goes_first = !mine.pool_goes_first; mine.pool_goes_first || own.empty()) {
      taken = pooled->take_oldest();
    }
    if (taken.from != nullptr) {
      pool_member->on_start(here_.residents(), *taken.from->traits.pooled);
      return launch(*taken.from, taken.first, here_.take_numbers(1));
    }
  } else if (pooled != nullptr && is_alone && own.empty()) {
    std::this_thread::yield();
    here_.budget = 0;
  }
  if (own.empty()) return nullptr;
  batch& chosen = for_oldest ? own.oldest() : own.deepest();
  own.remove(chosen);
  return go_on_with(mine, chosen);
}

/// Dropping a child may end its group, and with it any batch that is not lone.
[[gnu::always_inline]] inline process_base* launcher::launch(const batch& children,
                                                             std::size_t index,
                                                             std::uint64_t number) noexcept {
  group& owner = *children.owner;
  if (const family* siblings = children.traits.pooled;
      siblings != nullptr &&
      (owner.is_cancelling() || siblings->is_cancelled.load(std::memory_order_relaxed)))
      [[unlikely]] {
    owner.count_endings(1, nullptr, true);
    return nullptr;
  }
  try {
    process_record& child =
        here_.create(children.pattern_of(index), children.index_of(index), children.traits, number);
    owner.adopt(child);
    return &child;
  } catch (...) {
    keep_failure(children, index);
    return nullptr;
  }
}

/// The caller may be a process half-way into a wait, which must not be cancelled just now.
void launcher::keep_failure(const batch& children, std::size_t index) noexcept {
  failure_ = failed_start{children.child(index), children.owner, 1, std::current_exception()};
  here_.budget = 0;
}

void launcher::report_failure() noexcept {
  if (!failure_) [[likely]] {
    return;
  }
  failed_start failed = *std::exchange(failure_, std::nullopt);
  if (failed.lone != nullptr) {
    failed.owner->keep_for_disposal(*failed.lone);
  } else if (failed.work.dispose != nullptr) {
    failed.work.dispose(failed.work.function_address);
  }
  failed.owner->count_endings(failed.children, std::move(failed.cause), false);
}

std::vector<const batch*> launcher::unstarted() {
  std::vector<const batch*> found;
  for (lane& mine : lanes_) {
    for (errand* each = queue_of(mine).first(); each != nullptr; each = each->next) {
      const auto* const waiting = static_cast<runnable*>(each);
      if (waiting->context == nullptr && waiting != &mine.ticket) {
        found.push_back(static_cast<const batch*>(waiting));
      }
    }
    for (const batch_hook& each : mine.set_aside.all()) found.push_back(each.of);
  }
  return found;
}

}  // namespace tryst::detail
