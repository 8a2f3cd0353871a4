#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tryst/sim/model.hpp>

namespace tryst::sim {

/// When the `null-message` protocol sends a null.
enum class null_rule : std::uint8_t {
  eager,   ///< After every message, as in the textbook.
  lazy,    ///< When about to block.
  demand,  ///< When asked by a blocked neighbour.
};

/// What one logical process simulates.
enum class grain : std::uint8_t { node, processor };

/// What the processors run on: OS threads, or fibres of one thread.
enum class host : std::uint8_t { thread, fibre };

/// The keys of a model file's `run`. Those from `protocol` on change the cost, never the result.
struct run_options {
  /// What would happen at exactly this time does not. Without it, the run ends when all is done.
  std::optional<double> until{};
  /// Figures cover the time from here on.
  double warmup = 0;
  std::uint64_t seed = 1;
  /// The length of a tick.
  double resolution = 1e-6;

  /// One of `protocols()`.
  std::string protocol = "null-message";
  null_rule nulls = null_rule::lazy;
  /// The default is `node` for up to 256 links, where the protocol has both.
  std::optional<sim::grain> grain{};
  /// The buffer of each link that sets none, in messages. 0 is a rendezvous.
  std::uint32_t capacity = auto_capacity;
  std::uint32_t processors = 1;
  sim::host host = sim::host::thread;
  /// The run stops with a `run_error` when the network holds more jobs than this.
  std::uint64_t max_jobs = 10'000'000;
};

}  // namespace tryst::sim
