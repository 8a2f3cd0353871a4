#pragma once

#include <tryst/detail/task.hpp>
#include <tryst/processor.hpp>

namespace tryst {

class scope;

namespace detail {
class group;
void run_scope(void (*body)(void*, scope&), void* function, site where);
}  // namespace detail

/// A PAR that grows: `with_scope` makes one, and waits for every process spawned into it. Only
/// the processor that made a scope may use it.
class scope {
 public:
  scope(const scope&) = delete;
  scope& operator=(const scope&) = delete;
  ~scope() = default;

  /// Starts `function` as a process on this processor. The scope keeps the function.
  template <std::invocable Function>
  void spawn(Function function, detail::site where = detail::site::here()) {
    start(own(std::move(function), nullptr, where));
  }

  /// Starts a process on another processor: `spawn(on(p, f))`.
  template <class Function>
  void spawn(detail::placed<Function> placed) {
    start(own(std::move(placed.function), placed.place, placed.where));
  }

  /// Cancels every process in the scope, the body included. `with_scope` then returns normally.
  void cancel(detail::site where = detail::site::here());

 private:
  friend void detail::run_scope(void (*)(void*, scope&), void*, detail::site);
  explicit scope(detail::group& children) noexcept : children_(children) {}

  template <class Function>
  static detail::task own(Function function, processor* place, detail::site where) {
    detail::task made(*new Function(std::move(function)), where);
    made.dispose = [](void* owned) noexcept { delete static_cast<Function*>(owned); };
    made.place = place;
    return made;
  }

  void start(const detail::task& child);

  detail::group& children_;
};

/// Runs `body(scope)` as a process, and returns when it and all that were spawned have ended.
/// If one throws, the others are cancelled, and the first exception leaves `with_scope`. A result
/// of the body is returned in a `std::optional`, which is empty if `cancel` cut the body short.
template <std::invocable<scope&> Body>
auto with_scope(Body body, detail::site where = detail::site::here()) {
  using result = std::invoke_result_t<Body&, scope&>;
  using value = std::remove_cvref_t<result>;
  if constexpr (std::move_constructible<value> && std::constructible_from<value, result>) {
    std::optional<value> kept;
    with_scope([&](scope& made) { kept.emplace(body(made)); }, where);
    return kept;
  } else {
    detail::run_scope([](void* function, scope& made) { (*static_cast<Body*>(function))(made); },
                      &body, where);
  }
}

}  // namespace tryst
