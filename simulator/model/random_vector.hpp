// The batches of `random_stream` in vector instructions, bit for bit the same as the scalar code.
#pragma once

#include "model/random.hpp"

namespace tryst::sim::detail {

struct vector_draws {
  void (*bits)(random_stream stream, std::uint64_t first, std::uint64_t* out) noexcept;
  void (*exponentials)(random_stream stream, std::uint64_t first, double* out) noexcept;
};

/// Null if this CPU has no instructions that would help. The build picks the file that defines it.
const vector_draws* vector_draws_for_this_cpu() noexcept;

}  // namespace tryst::sim::detail
