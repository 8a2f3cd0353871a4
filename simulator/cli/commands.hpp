// Each command returns the exit code, or throws `model_error` for bad input.
#pragma once

#include "cli/request.hpp"

namespace tryst::sim::detail {

/// The program, as one of the ranks. What the others print is of no interest.
int run_command_line(int argc, const char* const* argv, const kind_registry& kinds, cluster& world);

int run_command(const request& asked);
int compare_command(const request& asked);
int verify_command(const request& asked);
int adhoc_command(const request& asked);
/// `adhoc` with `--feed`.
int feed_command(const request& asked);
int sweep_command(const request& asked);
int check_command(const request& asked);
int graph_command(const request& asked);
int list_command(const request& asked);
int show_command(const request& asked);

}  // namespace tryst::sim::detail
