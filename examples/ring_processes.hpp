// The processes of a ring that a token goes round. They take ends, so they do not know where they
// are: placed_ring.cpp puts them on processors, and ring_on_ranks.cpp on machines.
#pragma once

#include <iostream>
#include <tryst/tryst.hpp>

inline void relay(tryst::receiver<int> in, tryst::sender<int> out) {
  for (const int hops : in) out.send(hops + 1);
  out.close();
}

inline void root(tryst::receiver<int> in, tryst::sender<int> out) {
  constexpr int laps = 1000;
  int hops = 0;
  for (int lap = 0; lap < laps; ++lap) {
    out.send(hops + 1);
    hops = in.receive();
  }
  out.close();
  std::cout << hops << " hops in " << laps << " laps\n";
}
