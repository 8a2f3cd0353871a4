#include "random/vectors/kernels.hpp"

namespace tryst::sim::detail {
namespace {

bool has_avx2() noexcept {
  __builtin_cpu_init();
  return static_cast<bool>(__builtin_cpu_supports("avx2"));
}

bool has_avx512() noexcept {
  return has_avx2() && static_cast<bool>(__builtin_cpu_supports("avx512f")) &&
         static_cast<bool>(__builtin_cpu_supports("avx512dq"));
}

}  // namespace

std::span<const vector_kernels* const> usable_kernels() noexcept {
  static constexpr std::array all{&avx512_kernels, &avx2_kernels, &portable_kernels};
  return std::span(all).subspan(has_avx512() ? 0 : has_avx2() ? 1 : 2);
}

const vector_kernels& kernels_for_a_batch() noexcept {
  return has_avx2() ? avx2_kernels : portable_kernels;
}

}  // namespace tryst::sim::detail
