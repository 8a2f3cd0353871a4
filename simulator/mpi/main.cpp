#include <tryst/sim/mpi.hpp>

int main(int argc, char** argv) { return tryst::sim::mpi_command_line(argc, argv); }
