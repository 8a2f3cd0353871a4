#pragma once

#include "base/ring_buffer.hpp"
#include "nodes/gate_windows.hpp"
#include "nodes/servers.hpp"

namespace tryst::sim::detail {

/// The jobs at a gate with a sliding window, for a protocol that moves many of them in one step.
class gate_contents {
 public:
  virtual sliding_window& passed() = 0;
  virtual ring_buffer<resident>& waiting() noexcept = 0;
  /// Ends the visit of a job that has come back, and lets no other pass.
  virtual void take_back(tick time, const job_data& job) = 0;
  /// Call after changing them. No job passed the gate after `last_pass`.
  virtual void on_change(tick last_pass) = 0;

 protected:
  ~gate_contents() = default;
};

}  // namespace tryst::sim::detail
