// A token goes round four processors, two on threads and two on fibres. Transputer mode checks that
// real ones could be wired so.
#include <array>
#include <tryst/tryst.hpp>

#include "ring_processes.hpp"

void ring() {
  tryst::processor north{tryst::host::thread, {.name = "north"}};
  tryst::processor east{tryst::host::fibre, {.name = "east"}};
  tryst::processor south{tryst::host::thread, {.name = "south"}};
  tryst::processor west{tryst::host::fibre, {.name = "west"}};
  std::array<tryst::link<int>, 4> wires;
  tryst::placed_par(tryst::on(north, [&] { root(wires[3], wires[0]); }),
                    tryst::on(east, [&] { relay(wires[0], wires[1]); }),
                    tryst::on(south, [&] { relay(wires[1], wires[2]); }),
                    tryst::on(west, [&] { relay(wires[2], wires[3]); }));
}

int main() { tryst::run(ring, {.transputer = true}); }
