// A protocol is one function, and one line in `registry.cpp`. It must bring each node its arrivals
// in order, and may do anything else.
#pragma once

#include "protocols/simulation.hpp"

namespace tryst::sim::detail {

struct protocol {
  std::string_view name;
  bool has_node_grain;
  bool has_processor_grain;
  ending (*run)(simulation&);
};

std::span<const protocol> all_protocols();

ending run_sequential(simulation& run);
ending run_basic(simulation& run);
ending run_null_message(simulation& run);
ending run_deadlock_recovery(simulation& run);
ending run_window(simulation& run);

}  // namespace tryst::sim::detail
