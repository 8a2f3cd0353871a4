#include "file/exact_math.hpp"

#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>

#include "random/portable_math.hpp"

namespace tryst::sim::detail {
namespace {

/// The nearest number of 32 significant bits. It removes rounding errors from one that is so short.
double shortened(double x) noexcept {
  int twos = 0;
  const double fraction = std::frexp(x, &twos);
  return std::ldexp(std::round(std::ldexp(fraction, 32)), twos - 32);
}

/// The power of a finite base above 0, if a double can hold it.
///
/// Write the base as odd * 2^twos, and the exponent as p / q in its lowest terms. The power is
/// rational only if `odd` is the q-th power of a whole number, and q divides `twos`.
std::optional<double> power_if_exact(double base, double exponent) noexcept {
  int twos = 0;
  const auto bits = static_cast<std::uint64_t>(std::ldexp(std::frexp(base, &twos), 53));
  const auto odd = static_cast<double>(bits >> static_cast<unsigned>(std::countr_zero(bits)));
  twos += std::countr_zero(bits) - 53;
  if (odd > 1 && exponent < 0) return std::nullopt;
  const int highest_root = odd > 1 ? 33 : std::abs(twos);  // 3^34 has more than 53 bits.
  for (int q = 1; q <= highest_root; ++q) {
    const double p = std::round(exponent * q);
    if (p / q != exponent) continue;
    const double root = q == 1 ? odd : std::round(portable_exp(portable_log(odd) / q));
    if (twos % q != 0 || portable_pow(root, q) != odd || std::abs(p) > 1074) break;
    const double digits = portable_pow(root, p);
    const int scale = twos / q * static_cast<int>(p);
    const double power = std::ldexp(digits, scale);
    if (digits < 0x1p53 && std::ldexp(power, -scale) == digits) return power;
    break;
  }
  return std::nullopt;
}

/// The short number above 1 whose logarithm this is, if there is one.
std::optional<double> antilogarithm(double x) noexcept {
  const double guess = shortened(portable_exp(x));
  return guess > 1 && portable_log(guess) == x ? std::optional(guess) : std::nullopt;
}

}  // namespace

double exact_pow(double base, double exponent) noexcept {
  if (!std::isfinite(base) || !std::isfinite(exponent) || base == 0)
    return portable_pow(base, exponent);
  if (base < 0 && exponent == std::floor(exponent))
    return (std::fmod(exponent, 2) == 0 ? 1 : -1) * exact_pow(-base, exponent);
  if (base < 0) return portable_pow(base, exponent);
  std::optional<double> power = power_if_exact(base, exponent);
  if (const double inverse = shortened(1 / base); !power && exponent < 0 && 1 / inverse == base)
    power = power_if_exact(inverse, -exponent);
  return power ? *power : portable_pow(base, exponent);
}

double exact_exp(double x) noexcept {
  const double power = portable_exp(x);
  const double whole = std::round(power);
  return whole <= 0x1p32 && portable_log(whole) == x ? whole : power;
}

double exact_log(double x) noexcept {
  const double logarithm = portable_log(x);
  const double whole = std::round(logarithm);
  return std::isnormal(x) && portable_exp(whole) == x ? whole : logarithm;
}

double exact_quotient(double dividend, double divisor) noexcept {
  const double quotient = dividend / divisor;
  const double simple = std::round(quotient * 64) / 64;
  if (simple == quotient || !(std::abs(quotient - simple) < 1e-14 * std::abs(simple)))
    return quotient;
  // It is within rounding of a simple number. Is the divisor log(b), and the dividend log(b^k) or a
  // multiple such as the 10 * log(b^k) of decibels?
  std::optional<double> base = antilogarithm(std::abs(divisor));
  if (const double small = portable_exp(divisor); !base && divisor < 0) {
    const double inverse = shortened(1 / small);
    if (portable_log(1 / inverse) == divisor) base = inverse;
  }
  if (!base) return quotient;
  const double exponent = divisor < 0 ? -simple : simple;
  for (int factor = 1; factor <= 100; ++factor) {
    const double k = exponent / factor;
    if (factor > 1 && k != std::floor(k)) continue;
    if (factor * portable_log(exact_pow(*base, k)) == dividend ||
        -factor * portable_log(exact_pow(*base, -k)) == dividend)
      return simple;
  }
  return quotient;
}

}  // namespace tryst::sim::detail
