#include "random/vectors/loops.hpp"

namespace tryst::sim::detail {

constinit const vector_kernels portable_kernels = loops<lanes<1>>::table("portable");

}  // namespace tryst::sim::detail
