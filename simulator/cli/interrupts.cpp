#include "cli/interrupts.hpp"

#include <ctime>
#include <system_error>

namespace tryst::sim::detail {
namespace {

/// A signal handler can reach nothing but a global.
std::atomic<monitor*> interruptible{nullptr};
std::atomic<std::time_t> first_interrupt{0};

void on_interrupt(int signal) {
  monitor* const watcher = interruptible.load();
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::time_t milliseconds = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  if (watcher != nullptr && !watcher->stop.exchange(true)) {
    first_interrupt = milliseconds;
  } else if (first_interrupt != 0 && milliseconds - first_interrupt > 100) {
    // Sooner than that, it is one request sent to both the process and its group, as `timeout`
    // does.
    const sigset_t held = held_sigterm::set();
    std::signal(signal, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &held, nullptr);
    std::raise(signal);
  }
}

}  // namespace

interrupts::interrupts(monitor& watcher) : watcher_(watcher) {
  interruptible = &watcher;
  first_interrupt = 0;
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART | SA_ONSTACK;
  sigaction(SIGINT, &action, &previous_.front());
  sigaction(SIGTERM, &action, &previous_.back());
  try {
    held_.emplace();
    listener_ = std::thread([this] { listen(); });
  } catch (const std::system_error&) {
    held_.reset();  // A run on one thread can do without.
  }
}

interrupts::~interrupts() {
  done_ = true;
  if (listener_.joinable()) {
    // NOLINTNEXTLINE(bugprone-bad-signal-to-kill-thread,cert-pos44-c): it is waiting for this one
    pthread_kill(listener_.native_handle(), SIGTERM);
    listener_.join();
  }
  held_.reset();
  // After an interrupt the handler stays, so that an echo of it cannot cut the report short.
  if (!watcher_.stop) {
    sigaction(SIGINT, &previous_.front(), nullptr);
    sigaction(SIGTERM, &previous_.back(), nullptr);
  }
  interruptible = nullptr;
}

void interrupts::listen() {
  const sigset_t awaited = held_sigterm::set();
  for (int signal = 0; sigwait(&awaited, &signal) == 0 && !done_;) on_interrupt(signal);
}

}  // namespace tryst::sim::detail
