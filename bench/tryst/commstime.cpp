// Nanoseconds for one communication in commstime, whose cycle has four.
#include <tryst/tryst.hpp>

#include "measure.hpp"

constexpr long cycles = 10'000'000;

void commstime() {
  tryst::channel<long> a;
  tryst::channel<long> b;
  tryst::channel<long> c;
  tryst::channel<long> d;
  const auto prefix = [&] {
    long value = 0;
    for (long i = 0; i < cycles; ++i) {
      a.send(value);
      value = c.receive();
    }
  };
  const auto delta = [&] {
    for (long i = 0; i < cycles; ++i) {
      const long value = a.receive();
      d.send(value);
      b.send(value);
    }
  };
  const auto successor = [&] {
    for (long i = 0; i < cycles; ++i) c.send(b.receive() + 1);
  };
  const auto consumer = [&] {
    for (long i = 0; i < cycles; ++i) bench::require(d.receive() == i, "miscounted");
  };
  tryst::par(prefix, delta, successor, consumer);
}

int main() {
  bench::print_nanoseconds_each(4 * cycles, [] { tryst::run(commstime); });
}
