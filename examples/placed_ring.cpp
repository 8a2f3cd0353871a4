// A token goes round four processors, two on threads and two on fibres. The processes take ends,
// so they do not know where they are. Transputer mode checks that real ones could be wired so.
#include <array>
#include <iostream>
#include <tryst/tryst.hpp>

void relay(tryst::receiver<int> in, tryst::sender<int> out) {
  for (const int hops : in) out.send(hops + 1);
  out.close();
}

void root(tryst::receiver<int> in, tryst::sender<int> out) {
  constexpr int laps = 1000;
  int hops = 0;
  for (int lap = 0; lap < laps; ++lap) {
    out.send(hops + 1);
    hops = in.receive();
  }
  out.close();
  std::cout << hops << " hops in " << laps << " laps\n";
}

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
