#include "random/portable_math.hpp"

#include <cmath>
#include <limits>

namespace tryst::sim::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
// log 2 in two parts. The first has few enough bits that its whole multiples are exact.
constexpr double log2_head = 0x1.62e42feep-1;
constexpr double log2_tail = 0x1.a39ef35793c76p-33;

}  // namespace

double portable_log(double x) noexcept {
  if (!(x > 0)) return x == 0 ? -infinity : std::numeric_limits<double>::quiet_NaN();
  if (x == infinity) return x;
  if (!std::isnormal(x)) return portable_log(x * 0x1p64) - 64 * (log2_head + log2_tail);
  take_log<std::uint64_t>(x);
  return x;
}

double portable_exp(double x) noexcept {
  if (std::isnan(x)) return x;
  if (std::abs(x) > 746) return x > 0 ? infinity : 0;
  const double doublings = std::floor(x / (log2_head + log2_tail) + 0.5);
  const double rest = (x - doublings * log2_head) - doublings * log2_tail;
  double series = 1;
  for (int term = 14; term > 0; --term) series = 1 + series * rest * (1.0 / term);
  return std::ldexp(series, static_cast<int>(doublings));
}

double portable_pow(double base, double exponent) noexcept {
  if (exponent != std::floor(exponent) || std::abs(exponent) > 1e9) {
    return portable_exp(exponent * portable_log(base));
  }
  double product = 1;
  for (auto bits = static_cast<std::uint64_t>(std::abs(exponent)); bits != 0; bits >>= 1U) {
    if ((bits & 1U) != 0) product *= base;
    base *= base;
  }
  return exponent < 0 ? 1 / product : product;
}

}  // namespace tryst::sim::detail
