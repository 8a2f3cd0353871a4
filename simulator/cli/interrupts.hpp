#pragma once

#include <array>
#include <atomic>
#include <optional>
#include <thread>
#include <tryst/sim/run.hpp>

#include "base/held_sigterm.hpp"

namespace tryst::sim::detail {

/// While this lives, Ctrl-C or SIGTERM sets the monitor's `stop`, and a second one ends the
/// program.
///
/// The handler of SIGTERM is not always ours. So the threads of the run hold that signal off, and
/// one more thread waits for it.
class interrupts {
 public:
  explicit interrupts(monitor& watcher);
  interrupts(const interrupts&) = delete;
  interrupts& operator=(const interrupts&) = delete;
  ~interrupts();

 private:
  void listen();

  monitor& watcher_;
  /// For SIGINT and SIGTERM.
  std::array<struct sigaction, 2> previous_{};
  std::optional<held_sigterm> held_;
  std::atomic<bool> done_{false};
  std::thread listener_;
};

}  // namespace tryst::sim::detail
