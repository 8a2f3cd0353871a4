// Needs the library tryst::mpi, which is built where MPI is installed.
#pragma once

#include <tryst/sim/settings.hpp>

namespace tryst::sim {

/// The whole `tryst-mpi` program, with the given node kinds. It starts and ends MPI itself.
int mpi_command_line(int argc, char** argv, const kind_registry& kinds = {});

}  // namespace tryst::sim
