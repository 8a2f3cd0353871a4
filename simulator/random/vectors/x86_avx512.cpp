#include <immintrin.h>

#include "random/vectors/loops.hpp"

namespace tryst::sim::detail {
namespace {

struct avx512_lanes : lanes<8> {
  static words multiply(words value, std::uint32_t factor) noexcept {
    return __builtin_bit_cast(words,
                              _mm512_maskz_mul_epu32(0xff, __builtin_bit_cast(__m512i, value),
                                                     _mm512_set1_epi64(factor)));
  }
};

}  // namespace

constinit const vector_kernels avx512_kernels = loops<avx512_lanes>::table("avx512");

}  // namespace tryst::sim::detail
