// KiB of resident memory for each fibre, with its channel, in a ring of a million. The token makes
// two laps, so all are alive at the end of the first.
#include <boost/fiber/fiber.hpp>
#include <boost/fiber/fixedsize_stack.hpp>
#include <boost/fiber/unbuffered_channel.hpp>
#include <memory>
#include <vector>

#include "measure.hpp"

constexpr long size = 1'000'000;
constexpr long laps = 2;

int main() {
  // A stack of the default size is a mapping of its own, and touches a page at each end.
  boost::fibers::fixedsize_stack small_stacks(std::size_t{16} * 1024);
  std::vector<boost::fibers::unbuffered_channel<long>> hops(size + 1);
  std::vector<boost::fibers::fiber> relays;
  relays.reserve(size);
  for (std::size_t index = 0; index < size; ++index) {
    relays.emplace_back(std::allocator_arg, small_stacks, [&, index] {
      for (long lap = 0; lap < laps; ++lap) hops[index + 1].push(hops[index].value_pop() + 1);
    });
  }
  long token = 0;
  for (long lap = 0; lap < laps; ++lap) {
    hops.front().push(token);
    token = hops.back().value_pop();
  }
  for (boost::fibers::fiber& each : relays) each.join();
  bench::require(token == laps * size, "miscounted");
  bench::print_peak_kib_each(size);
}
