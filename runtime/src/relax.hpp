#pragma once

#include <boost/fiber/detail/cpu_relax.hpp>

namespace tryst::detail {

/// One turn of a spin loop.
inline void relax() noexcept { cpu_relax() }

}  // namespace tryst::detail
