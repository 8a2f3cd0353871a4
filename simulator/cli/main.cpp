#include <tryst/sim/cli.hpp>

int main(int argc, char** argv) { return tryst::sim::command_line(argc, argv); }
