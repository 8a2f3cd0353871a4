// Test frameworks and crash reporters install handlers between one run and the next, and pass a
// fault on to whichever handler they replaced. If we had one handler, that would be a circle: ours,
// theirs, ours again. So each installation has a function of its own, which knows only what it
// replaced, and no foreign handler is in the chain twice.
#include "fault_chain.hpp"

#include <pthread.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <mutex>
#include <utility>

namespace tryst::detail {
namespace {

using signal_action = void (*)(int, siginfo_t*, void*);

struct installation {
  int signal = 0;  ///< 0 if it is free.
  struct sigaction earlier {};
  /// The earlier handler is not to run again, or is elsewhere in the chain.
  std::atomic<bool> is_struck_out{false};
  std::uint64_t made = 0;
};

constexpr std::size_t most_installations = 32;
std::array<installation, most_installations> installations;
std::atomic<void (*)(const void*) noexcept> first_look{nullptr};

void pass_on(installation& ours, int signal, siginfo_t* info, void* context) {
  const struct sigaction& earlier = ours.earlier;
  const auto flags = static_cast<unsigned>(earlier.sa_flags);
  const bool runs_once = (flags & static_cast<unsigned>(SA_RESETHAND)) != 0;
  if (earlier.sa_handler == SIG_DFL || earlier.sa_handler == SIG_IGN ||
      (runs_once ? ours.is_struck_out.exchange(true) : ours.is_struck_out.load())) {
    static_cast<void>(std::signal(signal, SIG_DFL));
    static_cast<void>(std::raise(signal));
    return;
  }
  pthread_sigmask(SIG_BLOCK, &earlier.sa_mask, nullptr);
  if ((flags & SA_SIGINFO) != 0) {
    earlier.sa_sigaction(signal, info, context);
  } else {
    earlier.sa_handler(signal);
  }
}

template <std::size_t Index>
void on_fault(int signal, siginfo_t* info, void* context) {
  // A handler that chains back may have nothing but the number to pass on.
  if (info != nullptr) first_look.load()(info->si_addr);
  pass_on(installations[Index], signal, info, context);
}

template <std::size_t... Index>
constexpr std::array<signal_action, sizeof...(Index)> handlers_for(std::index_sequence<Index...>) {
  return {on_fault<Index>...};
}

constexpr auto our_handlers = handlers_for(std::make_index_sequence<most_installations>());

}  // namespace

void see_faults_first(int signal, void (*look)(const void* address) noexcept) {
  static std::mutex installing;
  static std::uint64_t made = 0;
  const std::lock_guard locked(installing);
  first_look = look;
  struct sigaction present {};
  sigaction(signal, nullptr, &present);
  if (std::count(our_handlers.begin(), our_handlers.end(), present.sa_sigaction) > 0) return;

  // The one that has been free the longest is the least likely to be known to another handler.
  installation* chosen = nullptr;
  for (installation& each : installations) {
    if (each.signal == signal && each.earlier.sa_handler == present.sa_handler) {
      each.is_struck_out = true;
      each.signal = 0;
    } else if (each.signal == 0 && (chosen == nullptr || each.made < chosen->made)) {
      chosen = &each;
    }
  }
  if (chosen == nullptr) return;
  chosen->signal = signal;
  chosen->earlier = present;
  chosen->is_struck_out = false;
  chosen->made = ++made;
  struct sigaction handler {};
  handler.sa_sigaction = our_handlers.at(static_cast<std::size_t>(chosen - installations.data()));
  handler.sa_flags = SA_SIGINFO | SA_ONSTACK;
  sigaction(signal, &handler, nullptr);
}

}  // namespace tryst::detail
