#include "random/vectors/kernels.hpp"

namespace tryst::sim::detail {

std::span<const vector_kernels* const> usable_kernels() noexcept {
  static constexpr std::array all{&portable_kernels};
  return all;
}

const vector_kernels& kernels_for_a_batch() noexcept { return portable_kernels; }

}  // namespace tryst::sim::detail
