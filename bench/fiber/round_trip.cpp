// Nanoseconds for a round trip over two unbuffered channels between two pinned threads.
#include <boost/fiber/unbuffered_channel.hpp>
#include <thread>

#include "measure.hpp"

constexpr long trips = 20'000;

void round_trip(bench::core_pair cores) {
  boost::fibers::unbuffered_channel<long> out;
  boost::fibers::unbuffered_channel<long> back;
  const std::jthread echo([&] {
    bench::pin_this_thread(cores.second);
    for (long i = 0; i < trips; ++i) back.push(out.value_pop());
  });
  bench::pin_this_thread(cores.first);
  for (long i = 0; i < trips; ++i) {
    out.push(i);
    bench::require(back.value_pop() == i, "miscounted");
  }
}

int main(int argc, char** argv) {
  const bench::core_pair cores = bench::cores_from(argc, argv);
  bench::print_nanoseconds_each(trips, [&] { round_trip(cores); });
}
