#include "farm.hpp"

#include <tryst/tryst.hpp>

int main(int argc, char** argv) {
  bench::measure_farm(argc, argv, [](std::size_t threads, std::size_t tasks, auto task) {
    tryst::pool workers(threads);
    tryst::run([&] { tryst::par_for(workers, tasks, task); });
  });
}
