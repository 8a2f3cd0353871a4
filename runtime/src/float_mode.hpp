#pragma once

#include <cstdint>
#include <tryst/detail/float_control.hpp>

namespace tryst::detail {

#if defined(__x86_64__)
/// The calling thread's rounding mode, for a child that starts later. A switch keeps the mode of a
/// process that has run, but a child may start with no switch at all.
class float_mode {
 public:
  float_mode() noexcept {
    __asm__ volatile("stmxcsr %0\n\tfnstcw %1" : "=m"(vector_unit_), "=m"(x87_unit_));
  }

  void restore() const noexcept {
    __asm__ volatile("ldmxcsr %0\n\tfldcw %1" : : "m"(vector_unit_), "m"(x87_unit_));
  }

 private:
  std::uint32_t vector_unit_;
  std::uint16_t x87_unit_;
};
#else
using float_mode = float_control;
#endif

}  // namespace tryst::detail
