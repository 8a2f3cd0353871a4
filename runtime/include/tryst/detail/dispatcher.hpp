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
#include <utility>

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

/// An entry of a ready queue. One with no context stands for children that have not started.
struct runnable : errand {
  boost::context::detail::fcontext_t context = nullptr;
};

struct process_base : runnable {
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

  errand* first() const noexcept { return head_; }

  void push(errand& entry) noexcept {
    entry.next = nullptr;
    *tail_ = &entry;
    tail_ = &entry.next;
  }

  void push_front(errand& entry) noexcept {
    if (head_ == nullptr) tail_ = &entry.next;
    entry.next = head_;
    head_ = &entry;
  }

  runnable& pop() noexcept {
    errand* const taken = head_;
    head_ = taken->next;
    if (head_ == nullptr) tail_ = &head_;
    return static_cast<runnable&>(*taken);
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
  /// Channel operations that need no wait, left before the next `pause`.
  int operations_left = 16;
  /// Those that were taken away to bring that pause forward.
  int operations_held = 0;
  /// Boost's jump, or one that first tells a sanitizer or a trace. Through a pointer it is also
  /// quicker than a call by name, which goes by way of the shared library's stub.
  decltype(&boost::context::detail::jump_fcontext) switch_stacks = nullptr;
  exception_state* exceptions = nullptr;
  const std::atomic<errand*>* inbox = nullptr;
  process_base* host_context = nullptr;
  ready_queue high;
  ready_queue low;

  void make_ready(process_base& process) noexcept { make_ready(process, process.high_priority); }

  void make_ready(runnable& entry, bool high_priority) noexcept {
    if (high_priority) [[unlikely]] {
      high.push(entry);
      operations_held += std::exchange(operations_left, 0);
    } else {
      low.push(entry);
    }
  }

  bool has_mail() const noexcept { return inbox->load(std::memory_order_relaxed) != nullptr; }

  /// The context to run next: a ready process, or the host if there is none or its turn has come.
  process_base& pick() noexcept {
    if (--budget > 0 && !has_mail()) [[likely]] {
      if (!high.empty()) [[unlikely]] {
        return context_for(high.pop());
      }
      if (!low.empty()) [[likely]] {
        return context_for(low.pop());
      }
    }
    return *host_context;
  }

  process_base& context_for(runnable& entry) noexcept {
    if (entry.context == nullptr) [[unlikely]] {
      return start_from(entry);
    }
    return static_cast<process_base&>(entry);
  }

  /// Ends a channel operation that needed no wait. Timers, errands and high-priority processes get
  /// their turn here.
  [[gnu::always_inline]] bool count_operation() noexcept {
    if (--operations_left <= 0 || has_mail()) [[unlikely]] {
      pause();
    }
    return true;
  }

  /// Runs `to`, and returns when `from` is next resumed.
  [[gnu::always_inline]] void jump(process_base& from, process_base& to) noexcept {
    running = &to;
    const float_control mine;
    const auto back = switch_stacks(to.context, &from);
    static_cast<process_base*>(back.data)->context = back.fctx;
    mine.restore();
  }

 protected:
  void pause() noexcept;

 private:
  process_base& start_from(runnable& unstarted) noexcept;
};

/// Stands in wherever no process is running, so that the quick paths need no test for null.
extern constinit dispatcher no_dispatcher;

[[gnu::tls_model("initial-exec")]] extern constinit thread_local dispatcher* this_dispatcher;

}  // namespace tryst::detail
