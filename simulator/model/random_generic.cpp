#include "model/random_vector.hpp"

namespace tryst::sim::detail {

const vector_draws* vector_draws_for_this_cpu() noexcept { return nullptr; }

}  // namespace tryst::sim::detail
