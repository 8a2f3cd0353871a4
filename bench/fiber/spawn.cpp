// Nanoseconds to start and join a fibre, 100 at a time, with stacks from a pool as tryst's are.
#include <array>
#include <boost/fiber/fiber.hpp>
#include <boost/fiber/pooled_fixedsize_stack.hpp>
#include <memory>

#include "measure.hpp"

constexpr long batches = 10'000;
constexpr long batch = 100;

void spawn() {
  boost::fibers::pooled_fixedsize_stack stacks;
  std::array<long, batch> runs{};
  std::array<boost::fibers::fiber, batch> fibres;
  for (long i = 0; i < batches; ++i) {
    for (std::size_t index = 0; index < fibres.size(); ++index) {
      fibres[index] =
          boost::fibers::fiber(std::allocator_arg, stacks, [&, index] { ++runs[index]; });
    }
    for (boost::fibers::fiber& each : fibres) each.join();
  }
  for (const long count : runs) bench::require(count == batches, "miscounted");
}

int main() { bench::print_nanoseconds_each(batches * batch, spawn); }
