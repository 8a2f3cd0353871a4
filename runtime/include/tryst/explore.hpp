#pragma once

#include <exception>
#include <tryst/run.hpp>

namespace tryst {

struct explore_options {
  /// How many schedules to try.
  std::uint64_t schedules = 1000;
  /// The seed of the first; the others count up from it.
  std::uint64_t first_seed = 1;
  /// The options of each run, but for its seed.
  run_options run{};
};

/// A schedule under which a program threw or deadlocked.
struct failure {
  /// `run(program, {.seed = seed})` replays it.
  std::uint64_t seed;
  /// The exception's `what()`.
  std::string message;
  std::exception_ptr exception;
};

/// Runs `program` under one seeded schedule after another, and returns the first that fails. All
/// processors share the calling thread, time is virtual, and any process may lose its turn at any
/// communication. The program must start from the same state each time.
std::optional<failure> explore(const detail::task& program, const explore_options& options = {});

}  // namespace tryst
