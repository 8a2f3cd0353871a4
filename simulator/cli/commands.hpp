// Each command returns the exit code, or throws `model_error` for bad input.
#pragma once

#include "cli/request.hpp"

namespace tryst::sim::detail {

int run_command(const request& asked);
int compare_command(const request& asked);
int sweep_command(const request& asked);
int check_command(const request& asked);
int graph_command(const request& asked);
int list_command(const request& asked);
int show_command(const request& asked);

}  // namespace tryst::sim::detail
