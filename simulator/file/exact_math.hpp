// The arithmetic of expressions. A user may round a result down, or use it as a count, so one whose
// exact value is a double must be that double. Every other has the bits of portable_math.hpp.
#pragma once

namespace tryst::sim::detail {

/// An exponent such as 1/3, or a base such as 0.1, is taken as the fraction that it stands for.
double exact_pow(double base, double exponent) noexcept;
/// `exp(log(8))` is 8.
double exact_exp(double x) noexcept;
/// `log(exp(3))` is 3.
double exact_log(double x) noexcept;
/// `log(1000) / log(10)` is 3.
double exact_quotient(double dividend, double divisor) noexcept;

}  // namespace tryst::sim::detail
