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

void run_tasks(const task* tasks, std::size_t count) {
  group children(scheduler::of_caller(tasks->where));
  start_and_join(children, tasks->where, [&] {
    for (const task& each : std::span(tasks, count)) children.start(each);
  });
}

void run_copies(task pattern, std::size_t count, std::span<processor* const> places) {
  group children(scheduler::of_caller(pattern.where));
  start_and_join(children, pattern.where, [&] {
    for (pattern.index = 0; pattern.index < count; ++pattern.index) {
      if (!places.empty()) pattern.place = places[pattern.index % places.size()];
      children.start(pattern);
    }
  });
}

void run_placed_copies(const task& pattern, std::size_t count, std::span<processor* const> places) {
  if (places.empty()) throw misuse(pattern.where, "placed_par_for was given no processors");
  run_copies(pattern, count, places);
}

void run_scope(void (*body)(void*, scope&), void* function, site where) {
  group children(scheduler::of_caller(where));
  scope made(children);
  auto call_body = [&] { body(function, made); };
  start_and_join(children, where, [&] { children.start(task(call_body, where)); });
}

}  // namespace detail

void scope::start(const detail::task& child) {
  try {
    detail::check_processor(children_, child.where);
  } catch (...) {
    child.dispose(child.function_address);
    throw;
  }
  children_.start(child);
}

void scope::cancel(detail::site where) {
  detail::check_processor(children_, where);
  children_.cancel_children();
}

}  // namespace tryst
