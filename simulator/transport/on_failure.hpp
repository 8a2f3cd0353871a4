// Tells a failure in a process from the cancelling of that process.
#pragma once

#include <tryst/errors.hpp>

namespace tryst::sim::detail {

/// Runs `work`. If that throws, it calls `handle` in the handler. Users' code may throw anything,
/// but the cancelling of a process is no failure, and passes.
template <class Work, class Handle>
void on_failure(Work&& work, Handle&& handle) {
  try {
    work();
  } catch (const cancelled&) {
    throw;
  } catch (...) {
    handle();
  }
}

}  // namespace tryst::sim::detail
