#include "skynet.hpp"

#include "parallel.hpp"

int main(int argc, char** argv) {
  bench::measure_skynet(argc, argv, [](std::size_t threads, long leaves) {
    const bench::with_tbb in_parallel(threads);
    return bench::skynet(in_parallel, 0, leaves);
  });
}
