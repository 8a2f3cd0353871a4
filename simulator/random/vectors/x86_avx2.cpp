#include <immintrin.h>

#include "random/vectors/loops.hpp"

namespace tryst::sim::detail {
namespace {

struct avx2_lanes : lanes<4> {
  static words multiply(words value, std::uint32_t factor) noexcept {
    return __builtin_bit_cast(
        words, _mm256_mul_epu32(__builtin_bit_cast(__m256i, value), _mm256_set1_epi64x(factor)));
  }
};

}  // namespace

constinit const vector_kernels avx2_kernels = loops<avx2_lanes>::table("avx2");

}  // namespace tryst::sim::detail
