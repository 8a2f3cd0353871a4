// Each makes a kind from the keys that a model file gives a node.
#pragma once

#include <tryst/sim/settings.hpp>

namespace tryst::sim::detail {

kind read_source(settings& keys);
kind read_server(settings& keys);
kind read_delay(settings& keys);
kind read_gate(settings& keys);

}  // namespace tryst::sim::detail
