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

}  // namespace tryst::detail
