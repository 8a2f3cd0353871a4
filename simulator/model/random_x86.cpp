// Only the functions marked for AVX2 use it, so nothing here can reach an older CPU by inlining.
#include <immintrin.h>

#include <cstring>

#include "model/random_vector.hpp"

namespace tryst::sim::detail {
namespace {

// NOLINTBEGIN(modernize-use-using): an alias would lose the attribute
typedef std::uint64_t words __attribute__((vector_size(32)));
typedef double reals __attribute__((vector_size(32)));
// NOLINTEND(modernize-use-using)

struct eight_draws {
  words first_four;
  words last_four;
};

/// The full product of each lane's low 32 bits with `factor`.
[[gnu::target("avx2")]] words multiply(words lanes, std::uint32_t factor) noexcept {
  return __builtin_bit_cast(
      words, _mm256_mul_epu32(__builtin_bit_cast(__m256i, lanes), _mm256_set1_epi64x(factor)));
}

/// Four Philox blocks, one to a lane. Only the low half of a lane counts until the end.
[[gnu::target("avx2"), gnu::always_inline]] inline eight_draws philox(
    random_stream stream, std::uint64_t first) noexcept {
  words a = words{0, 1, 2, 3} + first / 2;
  words b = a >> 32U;
  words c = words{} + static_cast<std::uint64_t>(stream.use);
  words d = words{};
  words key_low = words{} + stream.key;
  words key_high = key_low >> 32U;
  for (int round = 0; round < 10; ++round) {
    const words left = multiply(a, 0xd2511f53U);
    const words right = multiply(c, 0xcd9e8d57U);
    a = (right >> 32U) ^ (b ^ key_low);
    b = right;
    c = (left >> 32U) ^ (d ^ key_high);
    d = left;
    key_low += 0x9e3779b9U;
    key_high += 0xbb67ae85U;
  }
  const words even = (a & 0xffffffffU) | (b << 32U);
  const words odd = (c & 0xffffffffU) | (d << 32U);
  return {__builtin_shufflevector(even, odd, 0, 4, 1, 5),
          __builtin_shufflevector(even, odd, 2, 6, 3, 7)};
}

[[gnu::target("avx2")]] void bits(random_stream stream, std::uint64_t first,
                                  std::uint64_t* out) noexcept {
  const eight_draws draws = philox(stream, first);
  std::memcpy(out, &draws.first_four, sizeof(words));
  std::memcpy(out + 4, &draws.last_four, sizeof(words));
}

[[gnu::target("avx2")]] void exponentials(random_stream stream, std::uint64_t first,
                                          double* out) noexcept {
  const eight_draws draws = philox(stream, first);
  for (const words four : {draws.first_four, draws.last_four}) {
    reals values;
    to_unit(four, values);
    take_log<words>(values);
    values = -values;
    std::memcpy(out, &values, sizeof values);
    out += 4;
  }
}

}  // namespace

const vector_draws* vector_draws_for_this_cpu() noexcept {
  static constexpr vector_draws avx2{bits, exponentials};
  __builtin_cpu_init();
  return static_cast<bool>(__builtin_cpu_supports("avx2")) ? &avx2 : nullptr;
}

}  // namespace tryst::sim::detail
