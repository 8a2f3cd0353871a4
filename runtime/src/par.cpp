#include <span>
#include <tryst/par.hpp>
#include <tryst/scope.hpp>

#include "group.hpp"
#include "misuse.hpp"

namespace tryst {
namespace detail {
namespace {

/// Children refer to their parent's frame, so those already started are joined whatever happens.
template <class Starter>
void start_and_join(group& children, site where, Starter start) {
  try {
    start();
  } catch (...) {
    children.fail(std::current_exception());
  }
  children.join(where);
}

void check_processor(const group& children, site where) {
  if (&scheduler::of_caller(where) != &children.processor()) {
    throw misuse(where, "a scope can be used only on the processor that made it");
  }
}

}  // namespace

void run_tasks(const task* tasks, std::size_t count, bool replicated) {
  group children(processor_for_par(tasks->where));
  batch all = children.make_batch(tasks, count, replicated);
  start_and_join(children, tasks->where, [&] { children.start(all); });
}

void run_by_priority(task high, task low) {
  group children(processor_for_par(high.where));
  high.level = priority::high;
  low.level = priority::low;
  batch first = children.make_batch(&high, 1, false);
  batch second = children.make_batch(&low, 1, false);
  start_and_join(children, high.where, [&] { children.start(first), children.start(second); });
}

void run_placed_tasks(const task* tasks, std::size_t count) {
  group children(processor_for_par(tasks->where));
  start_and_join(children, tasks->where, [&] {
    for (const task& each : std::span(tasks, count)) {
      children.start(each, children.traits(), count > 1);
    }
  });
}

void run_placed_copies(task pattern, std::size_t count, std::span<processor* const> places) {
  if (places.empty()) throw misuse(pattern.where, "placed_par_for was given no processors");
  group children(processor_for_par(pattern.where));
  start_and_join(children, pattern.where, [&] {
    for (pattern.index = 0; pattern.index < count; ++pattern.index) {
      pattern.place = places[pattern.index % places.size()];
      children.start(pattern, children.traits(), count > 1);
    }
  });
}

void run_scope(void (*body)(void*, scope&), void* function, site where) {
  group children(processor_for_par(where));
  scope made(children);
  auto call_body = [&] { body(function, made); };
  const task work(call_body, where);
  batch one = children.make_batch(&work, 1, false);
  start_and_join(children, where, [&] { children.start(one); });
}

}  // namespace detail

void scope::start(const detail::task& child) {
  try {
    detail::check_processor(children_, child.where);
  } catch (...) {
    child.dispose(child.function_address);
    throw;
  }
  children_.start(child, children_.traits(), true);
}

void scope::cancel(detail::site where) {
  detail::check_processor(children_, where);
  children_.cancel_children();
}

}  // namespace tryst
