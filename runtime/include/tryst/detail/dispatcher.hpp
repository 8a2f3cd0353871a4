// The half of a processor's scheduler that is compiled into the user's code.
//
// A context switch leaves the CPU's return predictor pointing into the old stack, so each function
// that returns after one costs a misprediction. That is why the path from `send` to the jump is
// inline.
//
// Invariants:
// - Only a processor's own thread touches its dispatcher, but for `inbox`.
// - The thread's exception state is empty at every jump. A process that waits inside a handler or
//   a destructor goes through `suspend`, which sets that state aside.
#pragma once

#include <atomic>
#include <boost/context/detail/fcontext.hpp>
#include <cstdint>
#include <tryst/detail/float_control.hpp>
#include <tryst/detail/offer.hpp>

namespace tryst::detail {

class dispatcher;

/// Work for a processor, posted from any thread. A process is the errand that wakes it.
struct errand {
  errand* next = nullptr;
  void (*run)(errand&) = nullptr;
};

enum class wait_state : std::uint8_t {
  claimed,  ///< Running, ready, about to be woken, or in a wait that nobody can compete for.
  open,     ///< Blocked. Whoever changes this to `claimed` decides the outcome and wakes it.
  held,     ///< Its value is taken, and the receiver of an extended rendezvous will wake it.
};

struct process_base : errand {
  boost::context::detail::fcontext_t context = nullptr;
  dispatcher* home = nullptr;  ///< Null for a thread or fibre outside the runtime.
  offer* fired = nullptr;
  process_base* holding = nullptr;  ///< The sender of the extended rendezvous just made.
  std::atomic<wait_state> state{wait_state::claimed};
  outcome result = outcome::done;  ///< `done` whenever the process is running.
  bool high_priority = false;
  bool cancelled = false;
  bool exposed = false;    ///< Another thread can end the present wait.
  bool must_stay = false;  ///< Its send met an extended rendezvous, so it is held.
  offer lone{};            ///< The offer of a plain send or receive on a local channel.
};

class ready_queue {
 public:
  bool empty() const noexcept { return head_ == nullptr; }

  void push(process_base& process) noexcept {
    process.next = nullptr;
    *tail_ = &process;
    tail_ = &process.next;
  }

  process_base& pop() noexcept {
    errand* first = head_;
    head_ = first->next;
    if (head_ == nullptr) tail_ = &head_;
    return static_cast<process_base&>(*first);
  }

 private:
  errand* head_ = nullptr;
  errand** tail_ = &head_;
};

/// The start of `__cxa_eh_globals`, as the Itanium C++ ABI lays it out.
struct exception_state {
  void* caught;
  unsigned uncaught;

  bool empty() const noexcept { return (reinterpret_cast<std::uintptr_t>(caught) | uncaught) == 0; }
};

class dispatcher {
 public:
  /// A `quick_id` that no channel has as its owner.
  static constexpr std::uint64_t never_quick = ~std::uint64_t{0};

  /// The processor's identity, or `never_quick` if every operation must take the general path.
  std::uint64_t quick_id = never_quick;
  process_base* running = nullptr;
  /// Switches and link operations left before the host gets a turn at timers and other fibres.
  int budget = 0;
  /// Boost's jump, or one that first tells a sanitizer or a trace. Through a pointer it is also
  /// quicker than a call by name, which goes by way of the shared library's stub.
  decltype(&boost::context::detail::jump_fcontext) switch_stacks = nullptr;
  exception_state* exceptions = nullptr;
  const std::atomic<errand*>* inbox = nullptr;
  process_base* host_context = nullptr;
  ready_queue high;
  ready_queue low;

  void make_ready(process_base& process) noexcept {
    if (process.high_priority) [[unlikely]] {
      high.push(process);
    } else {
      low.push(process);
    }
  }

  /// The context to run next: a ready process, or the host if there is none or its turn has come.
  process_base& pick() noexcept {
    if (--budget > 0 && inbox->load(std::memory_order_relaxed) == nullptr) [[likely]] {
      if (!high.empty()) [[unlikely]] {
        return high.pop();
      }
      if (!low.empty()) [[likely]] {
        return low.pop();
      }
    }
    return *host_context;
  }

  /// Runs `to`, and returns when `from` is next resumed.
  [[gnu::always_inline]] void jump(process_base& from, process_base& to) noexcept {
    running = &to;
    const float_control mine;
    const auto back = switch_stacks(to.context, &from);
    static_cast<process_base*>(back.data)->context = back.fctx;
    mine.restore();
  }
};

/// Stands in wherever no process is running, so that the quick paths need no test for null.
extern constinit dispatcher no_dispatcher;

[[gnu::tls_model("initial-exec")]] extern constinit thread_local dispatcher* this_dispatcher;

}  // namespace tryst::detail
