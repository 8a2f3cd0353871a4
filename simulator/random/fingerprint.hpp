// A hash of settings that is the same on every machine.
#pragma once

#include <bit>
#include <type_traits>

#include "random/distribution.hpp"

namespace tryst::sim::detail {

template <class... Parts>
std::uint64_t fingerprint(const Parts&... parts);

template <class T>
std::uint64_t hash_part(const T& part) {
  if constexpr (std::is_floating_point_v<T>) {
    return std::bit_cast<std::uint64_t>(part + 0.0);
  } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
    return static_cast<std::uint64_t>(part);
  } else if constexpr (std::is_convertible_v<T, std::string_view>) {
    return hash_text(part);
  } else if constexpr (std::is_same_v<T, duration>) {
    return fingerprint(distribution_of(part).hash(), part.shift());
  } else if constexpr (requires { part.has_value(); }) {
    return part ? fingerprint(*part) : 0;
  } else if constexpr (requires { part.second; }) {
    return fingerprint(part.first, part.second);
  } else {
    std::uint64_t hash = 0;
    for (const auto& each : part) hash = fingerprint(hash, each);
    return hash;
  }
}

template <class... Parts>
std::uint64_t fingerprint(const Parts&... parts) {
  std::uint64_t hash = 0;
  ((hash = mix(mix(hash + 0x9e3779b97f4a7c15U) ^ hash_part(parts))), ...);
  return hash;
}

}  // namespace tryst::sim::detail
