// Invariants:
// - The body may be on another thread after each switch. So whatever belongs to the thread is
//   exchanged by the resumer, who stays on one.
// - The body is outside the runtime, even if its resumer is a process. So nothing switches away
//   from its stack but `suspend`.
// - The body has an exception state of its own, so it may suspend in a handler or a destructor.
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <optional>
#include <tryst/detail/coroutine.hpp>
#include <tryst/detail/dispatcher.hpp>
#include <utility>

#include "overflow.hpp"
#include "sanitizers.hpp"
#include "stack_pool.hpp"
#include "thread_exceptions.hpp"

namespace tryst::detail {
namespace {

/// The stacks of all coroutines. They are unmapped when the last one is given back.
class coroutine_stacks {
 public:
  static stack take(std::size_t size) {
    coroutine_stacks& all = instance();
    const std::lock_guard locked(all.mutex_);
    if (!all.pool_) all.pool_.emplace(size);
    const stack memory = all.pool_->take(size);
    ++all.taken_;
    return memory;
  }

  static void give_back(const stack& memory) noexcept {
    coroutine_stacks& all = instance();
    const std::lock_guard locked(all.mutex_);
    if (--all.taken_ == 0) return all.pool_.reset();
    all.pool_->give_back(memory);
    all.pool_->trim(std::chrono::steady_clock::now());
  }

 private:
  /// Never destroyed, since another thread may still run a coroutine when the program exits.
  static coroutine_stacks& instance() {
    static auto* const only = new coroutine_stacks;
    return *only;
  }

  std::mutex mutex_;
  std::optional<stack_pool> pool_;
  std::size_t taken_ = 0;
};

/// One that is still in flight when a stack is given up is lost with it, as nothing can free it
/// safely. That is by design, so it is kept out of the reports of leaks.
struct coroutine_closed {
  coroutine_closed() noexcept {
    if (__lsan_ignore_object != nullptr) __lsan_ignore_object(this);
  }
};

[[gnu::tls_model("initial-exec")]] constinit thread_local coroutine::state* running_coroutine =
    nullptr;
[[gnu::tls_model("initial-exec")]] constinit thread_local bool is_watched_for_overflow = false;

}  // namespace

struct coroutine::state {
  enum class phase : std::uint8_t { unstarted, started, closing, ended };
  using transfer = boost::context::detail::transfer_t;

  state(std::function<void()> function, std::size_t stack_size, std::string title)
      : body(std::move(function)),
        name(std::move(title)),
        memory(coroutine_stacks::take(stack_size)) {
    const std::size_t usable = memory.size - memory.colour();
    other_side = boost::context::detail::make_fcontext(memory.bottom + usable, usable, enter);
  }
  state(const state&) = delete;
  state& operator=(const state&) = delete;
  ~state() { coroutine_stacks::give_back(memory); }

  // A switch is in the same function as its jump, or ThreadSanitizer's call stacks would go out of
  // step. These are inline because each return that follows a jump is mispredicted.

  [[gnu::always_inline]] void switch_in() noexcept {
    if (!std::exchange(is_watched_for_overflow, true)) watch_for_overflow();
    exception_state& of_thread = thread_exceptions();
    std::swap(of_thread, exceptions);
    std::swap(this_dispatcher, runtime);
    state* const outer = std::exchange(running_coroutine, this);
    const float_control rounding;
    void* fake_stack = nullptr;
    if (address_sanitizer())
      __sanitizer_start_switch_fiber(&fake_stack, memory.bottom, memory.size);
    if (thread_sanitizer()) {
      if (own_fibre == nullptr) own_fibre = __tsan_create_fiber(0);
      resumer_fibre = __tsan_get_current_fiber();
      __tsan_switch_to_fiber(own_fibre, 0);
    }
    other_side = boost::context::detail::jump_fcontext(other_side, this).fctx;
    if (address_sanitizer()) __sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr);
    rounding.restore();
    running_coroutine = outer;
    std::swap(this_dispatcher, runtime);
    std::swap(of_thread, exceptions);
    if (now == phase::ended) clear_up();
  }

  [[gnu::always_inline]] void switch_out() noexcept {
    const float_control rounding;
    void* fake_stack = nullptr;
    if (address_sanitizer()) {
      __sanitizer_start_switch_fiber(now == phase::ended ? nullptr : &fake_stack, resumer_bottom,
                                     resumer_size);
    }
    if (thread_sanitizer()) __tsan_switch_to_fiber(resumer_fibre, 0);
    const transfer from = boost::context::detail::jump_fcontext(other_side, nullptr);
    arrive(from, fake_stack);
    rounding.restore();
  }

  void arrive(transfer from, void* fake_stack) noexcept {
    if (address_sanitizer())
      __sanitizer_finish_switch_fiber(fake_stack, &resumer_bottom, &resumer_size);
    other_side = from.fctx;
  }

  static void enter(transfer from) noexcept {
    state& self = *static_cast<state*>(from.data);
    self.arrive(from, nullptr);
    self.now = phase::started;
    try {
      self.body();
    } catch (...) {
      if (self.now != phase::closing) self.failure = std::current_exception();
    }
    self.leave();
  }

  /// Leaves the stack for good, whatever is still on it.
  [[noreturn, gnu::noinline]] void leave() noexcept {
    while (thread_exceptions().caught != nullptr) abi::__cxa_end_catch();
    now = phase::ended;
    switch_out();
    __builtin_unreachable();
  }

  void clear_up() const noexcept {
    if (!memory.guarded && memory.was_overrun()) report_overflow(name, memory.size);
    if (thread_sanitizer()) __tsan_destroy_fiber(own_fibre);
    if (address_sanitizer()) {
      // The frames that never returned are still poisoned.
      auto* const lowest = static_cast<std::byte*>(other_side);
      __asan_unpoison_memory_region(lowest,
                                    static_cast<std::size_t>(memory.bottom + memory.size - lowest));
    }
  }

  /// The body's context while it is suspended, and the resumer's while it runs.
  boost::context::detail::fcontext_t other_side = nullptr;
  /// Likewise.
  exception_state exceptions{};
  dispatcher* runtime = &no_dispatcher;
  phase now = phase::unstarted;
  // A body that is being closed is taken to be in an endless loop when it has used up either.
  int throws_left = 16;
  int returns_left = 1'000'000;
  std::exception_ptr failure;
  std::function<void()> body;
  std::string name;
  stack memory;

  const void* resumer_bottom = nullptr;
  std::size_t resumer_size = 0;
  void* resumer_fibre = nullptr;
  void* own_fibre = nullptr;
};

namespace {

/// Nothing can tell whether a body is suspended in a function that may not throw, such as a
/// destructor, except to throw and have `std::terminate` called. While one of these exists, that
/// ends only the body that is being closed. Any other call goes to the program's own handler.
class terminate_trap {
 public:
  terminate_trap() {
    const std::lock_guard locked(changing);
    if (traps++ > 0) return;
    earlier = std::get_terminate();
    std::set_terminate(on_terminate);
  }
  terminate_trap(const terminate_trap&) = delete;
  terminate_trap& operator=(const terminate_trap&) = delete;
  ~terminate_trap() {
    const std::lock_guard locked(changing);
    if (--traps == 0 && std::get_terminate() == on_terminate) std::set_terminate(earlier);
  }

 private:
  [[noreturn]] static void on_terminate() noexcept {
    coroutine::state* const running = running_coroutine;
    if (running != nullptr && running->now == coroutine::state::phase::closing) running->leave();
    if (const std::terminate_handler next = earlier; next != nullptr && next != on_terminate)
      next();
    std::abort();
  }

  static inline std::mutex changing;
  static inline std::size_t traps = 0;
  static inline std::atomic<std::terminate_handler> earlier{nullptr};
};

}  // namespace

coroutine::coroutine(std::function<void()> body, std::size_t stack_size, std::string name)
    : state_(std::make_unique<state>(std::move(body), stack_size, std::move(name))) {
  watch_for_overflow();
}

coroutine::~coroutine() { close(); }

void coroutine::resume() {
  state& self = *state_;
  if (self.now == state::phase::ended) return;
  self.switch_in();
  if (self.failure) std::rethrow_exception(std::exchange(self.failure, nullptr));
}

void coroutine::close() noexcept {
  if (state_->now != state::phase::started) return;
  state_->now = state::phase::closing;
  const terminate_trap trap;
  state_->switch_in();
}

void coroutine::suspend() {
  state& self = *state_;
  if (self.now == state::phase::started) self.switch_out();
  if (self.now != state::phase::closing) return;
  if (std::uncaught_exceptions() == 0) unwind();
  if (--self.returns_left < 0) self.leave();
}

void coroutine::unwind() {
  if (state_->now == state::phase::closing && --state_->throws_left < 0) state_->leave();
  throw coroutine_closed{};
}

std::string_view name_of_running_coroutine() noexcept {
  return running_coroutine != nullptr ? running_coroutine->name : std::string_view{};
}

void look_for_coroutine_overflow(const void* address) noexcept {
  const coroutine::state* const running = running_coroutine;
  if (running == nullptr) return;
  const stack& memory = running->memory;
  if (memory.guarded ? memory.guard_contains(address) : memory.was_overrun())
    report_overflow(running->name, memory.size);
}

}  // namespace tryst::detail
