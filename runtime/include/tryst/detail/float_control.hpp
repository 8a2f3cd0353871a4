#pragma once

#include <cfenv>
#include <cstdint>

namespace tryst::detail {

/// The calling thread's rounding mode, as it was when this was made. Each process has its own.
class float_control {
 public:
#if defined(__x86_64__)
  // Boost's switch keeps it.
  void restore() const noexcept {}
#elif defined(__aarch64__)
  void restore() const noexcept {
    // Reading the register is quick, but writing it is not.
    if (read() != word_) [[unlikely]] {
      __asm__ volatile("msr fpcr, %0" : : "r"(word_) : "memory");
    }
  }

 private:
  static std::uint64_t read() noexcept {
    std::uint64_t word = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(word) : : "memory");
    return word;
  }

  std::uint64_t word_ = read();
#else
  void restore() const noexcept {
    if (std::fegetround() != mode_) std::fesetround(mode_);
  }

 private:
  int mode_ = std::fegetround();
#endif
};

}  // namespace tryst::detail
