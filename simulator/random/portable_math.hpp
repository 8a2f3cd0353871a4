// Elementary functions that give the same bits on every machine, which the C library's do not.
// They use only operations that IEEE 754 defines exactly, and the build forbids fusing those.
#pragma once

#include <cstdint>

namespace tryst::sim::detail {

inline constexpr std::uint64_t bits_of_one = 0x3ff0000000000000U;

/// Replaces a positive normal number, or each lane of a vector of them, by its natural logarithm.
/// `Bits` is the unsigned type of the same shape. Wide vectors cannot be passed by value here.
template <class Bits, class Real>
[[gnu::always_inline]] inline void take_log(Real& x) noexcept {
  // x = m * 2^e with m within a factor of sqrt(2) of 1, and log m = 2 atanh((m - 1) / (m + 1)).
  constexpr std::uint64_t bits_of_root_half = 0x3fe6a09e667f3bcdU;
  constexpr std::uint64_t fraction_mask = 0x000fffffffffffffU;
  constexpr std::uint64_t bits_of_two_to_52 = 0x4330000000000000U;
  const Bits moved = __builtin_bit_cast(Bits, x) + (bits_of_one - bits_of_root_half);
  const Real e = __builtin_bit_cast(Real, (moved >> 52U) | bits_of_two_to_52) - (0x1p52 + 1023);
  const Real m = __builtin_bit_cast(Real, (moved & fraction_mask) + bits_of_root_half);
  const Real s = (m - 1.0) / (m + 1.0);
  const Real s2 = s * s;
  const Real s4 = s2 * s2;
  const Real even = (((s4 * (2.0 / 21) + 2.0 / 17) * s4 + 2.0 / 13) * s4 + 2.0 / 9) * s4 + 2.0 / 5;
  const Real odd = (((s4 * (2.0 / 19) + 2.0 / 15) * s4 + 2.0 / 11) * s4 + 2.0 / 7) * s4 + 2.0 / 3;
  x = e * 0.6931471805599453 + (s * 2.0 + s * (even * s4 + odd * s2));
}

double portable_log(double x) noexcept;
double portable_exp(double x) noexcept;
/// Exact for whole powers that a double can hold.
double portable_pow(double base, double exponent) noexcept;

}  // namespace tryst::sim::detail
