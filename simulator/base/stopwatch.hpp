#pragma once

#include <chrono>

namespace tryst::sim::detail {

class stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(clock::now() - began_).count(); }

 private:
  using clock = std::chrono::steady_clock;
  clock::time_point began_ = clock::now();
};

}  // namespace tryst::sim::detail
