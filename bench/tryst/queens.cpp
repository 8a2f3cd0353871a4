#include "queens.hpp"

#include <tryst/tryst.hpp>

int main(int argc, char** argv) {
  bench::measure_queens(argc, argv, [](std::size_t threads, int parallel_rows) {
    tryst::pool workers(threads);
    auto pooled = [&](std::size_t count, auto child) { tryst::par_for(workers, count, child); };
    return tryst::run([&] { return bench::count_ways(pooled, {}, parallel_rows); });
  });
}
