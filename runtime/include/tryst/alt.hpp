#pragma once

#include <tryst/detail/alternatives.hpp>
#include <tryst/guards.hpp>

namespace tryst {

/// occam's ALT: waits until a guard is ready, runs its handler and returns the handler's value.
/// Each argument is a guard or a range of guards. Ready guards have equal chances.
template <detail::alternative First, detail::alternative... Rest>
auto alt(First&& first, Rest&&... rest) {
  return detail::alternate(detail::preference::fair, std::forward<First>(first),
                           std::forward<Rest>(rest)...);
}

/// occam's PRI ALT: like `alt`, but takes the first of the guards that are ready.
template <detail::alternative First, detail::alternative... Rest>
auto pri_alt(First&& first, Rest&&... rest) {
  return detail::alternate(detail::preference::first, std::forward<First>(first),
                           std::forward<Rest>(rest)...);
}

}  // namespace tryst
