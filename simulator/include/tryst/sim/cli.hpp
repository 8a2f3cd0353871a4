#pragma once

#include <tryst/sim/settings.hpp>

namespace tryst::sim {

/// The whole `tryst` program, with the given node kinds. Returns the exit code.
int command_line(int argc, const char* const* argv, const kind_registry& kinds = {});

}  // namespace tryst::sim
