#pragma once

#include <pthread.h>

#include <csignal>

namespace tryst::sim::detail {

/// While this lives, SIGTERM is not delivered to this thread, nor ever to those that it starts.
/// That keeps it from METIS, which has a handler of its own in place while it runs.
class held_sigterm {
 public:
  held_sigterm() noexcept {
    const sigset_t one = set();
    pthread_sigmask(SIG_BLOCK, &one, &before_);
  }
  held_sigterm(const held_sigterm&) = delete;
  held_sigterm& operator=(const held_sigterm&) = delete;
  ~held_sigterm() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

  static sigset_t set() noexcept {
    sigset_t one;
    sigemptyset(&one);
    sigaddset(&one, SIGTERM);
    return one;
  }

 private:
  sigset_t before_{};
};

}  // namespace tryst::sim::detail
