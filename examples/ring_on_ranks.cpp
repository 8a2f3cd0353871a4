// The ring of placed_ring.cpp, with a process on each rank: mpirun -n 4 ring_on_ranks
#include <iostream>
#include <tryst/ranks.hpp>

#include "ring_processes.hpp"

void place(const tryst::ranks& all) {
  const int before = (all.own() + all.size() - 1) % all.size();
  const int after = (all.own() + 1) % all.size();
  const auto in = all.link_from<int>(before, "ring");
  const auto out = all.link_to<int>(after, "ring");
  all.own() == 0 ? root(in, out) : relay(in, out);
}

int main() {
  tryst::ranks all;
  try {
    all.run([&] { place(all); });
  } catch (const std::exception& error) {
    // Every rank hears of an error or a deadlock, so one is enough to print it.
    if (all.own() == 0) std::cerr << error.what() << '\n';
    return 1;
  }
}
