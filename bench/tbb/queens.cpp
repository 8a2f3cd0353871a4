#include "queens.hpp"

#include "parallel.hpp"

int main(int argc, char** argv) {
  bench::measure_queens(argc, argv, [](std::size_t threads, int parallel_rows) {
    const bench::with_tbb in_parallel(threads);
    return bench::count_ways(in_parallel, {}, parallel_rows);
  });
}
