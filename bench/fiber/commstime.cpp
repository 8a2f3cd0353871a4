// Nanoseconds for one communication in commstime, whose cycle has four.
#include <boost/fiber/fiber.hpp>
#include <boost/fiber/unbuffered_channel.hpp>

#include "measure.hpp"

constexpr long cycles = 1'000'000;

void commstime() {
  boost::fibers::unbuffered_channel<long> a;
  boost::fibers::unbuffered_channel<long> b;
  boost::fibers::unbuffered_channel<long> c;
  boost::fibers::unbuffered_channel<long> d;
  boost::fibers::fiber prefix([&] {
    long value = 0;
    for (long i = 0; i < cycles; ++i) {
      a.push(value);
      value = c.value_pop();
    }
  });
  boost::fibers::fiber delta([&] {
    for (long i = 0; i < cycles; ++i) {
      const long value = a.value_pop();
      d.push(value);
      b.push(value);
    }
  });
  boost::fibers::fiber successor([&] {
    for (long i = 0; i < cycles; ++i) c.push(b.value_pop() + 1);
  });
  for (long i = 0; i < cycles; ++i) bench::require(d.value_pop() == i, "miscounted");
  prefix.join();
  delta.join();
  successor.join();
}

int main() { bench::print_nanoseconds_each(4 * cycles, commstime); }
