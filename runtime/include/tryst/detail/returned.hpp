#pragma once

#include <optional>
#include <type_traits>
#include <utility>

namespace tryst::detail {

/// Passes `runner` a function without a result that calls `function`, and returns what that gave.
template <class Function, class Runner>
auto with_result_of(Function& function, Runner runner) {
  using result = std::remove_cvref_t<std::invoke_result_t<Function&>>;
  if constexpr (std::is_void_v<result>) {
    runner(function);
  } else {
    std::optional<result> value;
    auto keep = [&] { value.emplace(function()); };
    runner(keep);
    return std::move(value).value();
  }
}

/// The same for a runner that may cut the function short. Returns an optional of the result, or
/// whether the function returned if it has none.
template <class Function, class Runner>
auto result_if_finished(Function& function, Runner runner) {
  using result = std::remove_cvref_t<std::invoke_result_t<Function&>>;
  std::conditional_t<std::is_void_v<result>, bool, std::optional<result>> value{};
  auto keep = [&] {
    if constexpr (std::is_void_v<result>) {
      function();
      value = true;
    } else {
      value.emplace(function());
    }
  };
  runner(keep);
  return value;
}

}  // namespace tryst::detail
