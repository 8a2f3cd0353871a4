// Commstime, occam's classic circuit: three processes count, and a fourth watches.
//
//   prefix --a--> delta --d--> consumer
//     ^             |
//     c             b
//     +- successor <+
#include <chrono>
#include <iostream>
#include <tryst/tryst.hpp>

void prefix(int first, tryst::receiver<int> in, tryst::sender<int> out) {
  out.send(first);
  for (const int value : in) out.send(value);
}

void delta(tryst::receiver<int> in, tryst::sender<int> left, tryst::sender<int> right) {
  for (const int value : in) {
    left.send(value);
    right.send(value);
  }
}

void successor(tryst::receiver<int> in, tryst::sender<int> out) {
  for (const int value : in) out.send(value + 1);
}

void consumer(tryst::receiver<int> in) {
  constexpr int cycles = 100'000;
  const auto start = tryst::now();
  int last = 0;
  for (int cycle = 0; cycle < cycles; ++cycle) last = in.receive();
  const std::chrono::duration<double, std::nano> taken = tryst::now() - start;
  std::cout << "counted to " << last << '\n'
            << taken.count() / (4 * cycles) << " ns a communication\n";
}

int main() {
  tryst::run([] {
    tryst::channel<int> a;
    tryst::channel<int> b;
    tryst::channel<int> c;
    tryst::channel<int> d;
    tryst::with_scope([&](tryst::scope& circuit) {
      circuit.spawn([&] { prefix(0, c, a); });
      circuit.spawn([&] { delta(a, d, b); });
      circuit.spawn([&] { successor(b, c); });
      consumer(d);
      circuit.cancel();  // the three would count for ever
    });
  });
}
