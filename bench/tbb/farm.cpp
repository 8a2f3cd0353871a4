#include "farm.hpp"

#include "parallel.hpp"

int main(int argc, char** argv) {
  bench::measure_farm(argc, argv, [](std::size_t threads, std::size_t tasks, auto task) {
    const bench::with_tbb in_parallel(threads);
    in_parallel(tasks, task);
  });
}
