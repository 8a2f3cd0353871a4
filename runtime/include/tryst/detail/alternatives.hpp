// Flattens the arguments of an ALT, each a guard or a range of guards, into one array of offers.
#pragma once

#include <algorithm>
#include <tryst/detail/guard.hpp>

namespace tryst::detail {

template <class T>
concept guard_range = requires(T& range) {
  { *std::begin(range) } -> guard;
  std::size(range);
};

template <class T>
concept alternative = !std::is_const_v<std::remove_reference_t<T>> && (guard<T> || guard_range<T>);

template <class T>
struct guard_of_argument {
  using type = T;
};

template <guard_range T>
struct guard_of_argument<T> {
  using type = std::remove_reference_t<decltype(*std::begin(std::declval<T&>()))>;
};

template <class T>
using guard_of = typename guard_of_argument<std::remove_reference_t<T>>::type;

/// The handlers' common type, or void if they have none.
template <class... Results>
struct common_result {
  using type = void;
};

template <class... Results>
requires requires { typename std::common_type_t<Results...>; }
struct common_result<Results...> {
  using type = std::common_type_t<Results...>;
};

template <class Argument>
std::size_t guard_count(Argument& argument) {
  if constexpr (guard<Argument>) {
    return 1;
  } else {
    return std::size(argument);
  }
}

template <class Argument>
void describe_all(Argument&& argument, offer*& out, void* storage) {
  if constexpr (guard<Argument>) {
    argument.describe(*out, storage, std::is_reference_v<Argument> ? use::again : use::once);
    if (!argument.enabled()) out->kind = action::disabled;
    ++out;
  } else {
    for (auto& each : argument) describe_all(each, out, storage);
  }
}

template <class Result, class Argument, class... Rest>
Result fire_at(std::size_t index, void* storage, Argument& argument, Rest&... rest) {
  if constexpr (sizeof...(Rest) > 0) {
    const std::size_t count = guard_count(argument);
    if (index >= count) return fire_at<Result>(index - count, storage, rest...);
  }
  if constexpr (guard<Argument>) {
    return static_cast<Result>(argument.fire(storage));
  } else {
    const auto chosen = std::next(std::begin(argument), static_cast<std::ptrdiff_t>(index));
    return static_cast<Result>(chosen->fire(storage));
  }
}

/// Runs the ALT. Returns the index of the guard to fire, or `count` if the wait was given up.
std::size_t choose_guard(offer* offers, std::size_t count, preference prefer);

template <class... Arguments>
auto alternate(preference prefer, Arguments&&... arguments) {
  // A chain of conditions ends here, though a handler runs within the same expression.
  if constexpr ((std::is_reference_v<Arguments> || ...)) chain_of_conditions::last_guard = 0;
  using result = typename common_result<typename guard_of<Arguments>::result...>::type;
  // One guard fires, so all can receive into the same storage.
  slot<std::max({sizeof(typename guard_of<Arguments>::storage)...}),
       std::max({alignof(typename guard_of<Arguments>::storage)...})>
      storage;

  constexpr std::size_t on_stack = ((guard<Arguments> ? 1 : 16) + ...);
  const std::size_t count = (guard_count(arguments) + ...);
  offer few[on_stack];
  std::unique_ptr<offer[]> many;
  if (count > on_stack) many = std::make_unique_for_overwrite<offer[]>(count);
  offer* const offers = many ? many.get() : few;

  offer* out = offers;
  (describe_all(std::forward<Arguments>(arguments), out, &storage), ...);
  const std::size_t chosen = choose_guard(offers, count, prefer);
  if (chosen == count) [[unlikely]] {
    return substitute<result>();
  }
  return fire_at<result>(chosen, &storage, arguments...);
}

}  // namespace tryst::detail
