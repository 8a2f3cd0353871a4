// Nanoseconds for each value streamed through a channel of 1024 slots between two pinned threads.
#include <boost/fiber/buffered_channel.hpp>
#include <thread>

#include "measure.hpp"

constexpr long values = 5'000'000;

void stream(bench::core_pair cores) {
  boost::fibers::buffered_channel<long> pipe(1024);
  const std::jthread consumer([&] {
    bench::pin_this_thread(cores.second);
    for (long i = 0; i < values; ++i) bench::require(pipe.value_pop() == i, "miscounted");
  });
  bench::pin_this_thread(cores.first);
  for (long i = 0; i < values; ++i) pipe.push(i);
}

int main(int argc, char** argv) {
  const bench::core_pair cores = bench::cores_from(argc, argv);
  bench::print_nanoseconds_each(values, [&] { stream(cores); });
}
