#pragma once

#include <cstddef>

namespace tryst::sim::detail {

/// Starts to bring memory into the cache. The address need not be valid.
[[gnu::always_inline]] inline void prefetch(const void* first, std::size_t bytes = 1) noexcept {
  for (std::size_t at = 0; at < bytes; at += 64)
    __builtin_prefetch(static_cast<const char*>(first) + at);
  // g++ takes a function that only prefetches to have no effect, and drops the calls to it.
  asm volatile("");
}

}  // namespace tryst::sim::detail
