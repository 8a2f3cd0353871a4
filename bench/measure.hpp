// What the C++ benchmarks share. It uses nothing of tryst's, because the peers include it too.
#pragma once

#include <sched.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <string>

namespace bench {

/// A figure from a program that lost or repeated a value would mean nothing.
inline void require(bool holds, const char* otherwise) {
  if (holds) return;
  std::fprintf(stderr, "%s\n", otherwise);
  std::exit(1);
}

template <class Work>
double seconds_for(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

template <class Work>
void print_nanoseconds_each(long operations, Work work) {
  std::printf("%.2f\n", 1e9 * seconds_for(work) / static_cast<double>(operations));
}

template <class Work>
void print_milliseconds(Work work) {
  std::printf("%.2f\n", 1e3 * seconds_for(work));
}

/// `getrusage` would count the memory of the program that started this one, if that were more.
inline void print_peak_kib_each(long processes) {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") continue;
  double peak = 0;
  require(static_cast<bool>(status >> peak), "cannot read the peak of memory");
  std::printf("%.2f\n", peak / static_cast<double>(processes));
}

struct core_pair {
  int first;
  int second;
};

inline core_pair cores_from(int argc, char** argv) {
  require(argc == 3, "give the numbers of two cores");
  return {std::stoi(argv[1]), std::stoi(argv[2])};
}

inline void pin_this_thread(int core) {
  cpu_set_t only;
  CPU_ZERO(&only);
  CPU_SET(static_cast<std::size_t>(core), &only);
  require(sched_setaffinity(0, sizeof only, &only) == 0, "this program may not use that core");
}

}  // namespace bench
