#include "scheduler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tryst/detail/coroutine.hpp>
#include <tryst/errors.hpp>
#include <utility>

#include "cancellation.hpp"
#include "domain.hpp"
#include "group.hpp"
#include "host_loop.hpp"
#include "misuse.hpp"
#include "overflow.hpp"
#include "sanitizers.hpp"
#include "thread_exceptions.hpp"
#include "trace.hpp"
#include "waiting.hpp"

namespace tryst::detail {

namespace fcontext = boost::context::detail;

constinit dispatcher no_dispatcher;
[[gnu::tls_model("initial-exec")]] constinit thread_local dispatcher* this_dispatcher =
    &no_dispatcher;

namespace {

std::atomic<std::uint64_t> next_processor_id{2};  // 0 and 1 mean "unowned" and "a link"

}  // namespace

std::string name_of_process(const task& work, std::uint64_t number) {
  const bool named = work.options != nullptr && !work.options->name.empty();
  std::string text = named ? work.options->name : fmt::format("process {}", number);
  return work.index == task::no_index ? text : fmt::format("{}[{}]", text, work.index);
}

std::string process_record::name() const {
  const bool named = work.options != nullptr && !work.options->name.empty();
  return !named && depth == 0 ? "main" : name_of_process(work, number);
}

scheduler::scheduler(domain& run, host_loop& driver, std::string name, std::uint64_t number)
    : run_(run),
      driver_(driver),
      id_(next_processor_id++),
      number_(number),
      name_(std::move(name)),
      stacks_(run.options().stack_size),
      random_(run.options().seed.value_or(0) * 0x10001 + number) {
  const run_options& options = run.options();
  if (!options.trace.empty()) trace_ = std::make_unique<trace_log>(run.trace(), *this);
  quick_id = options.seed || options.transputer || trace_ ? never_quick : id_;
  observed_ = trace_ || address_sanitizer() || thread_sanitizer();
  switch_stacks = observed_ ? jump_observed : fcontext::jump_fcontext;
  inbox = &driver.inbox();
  running = host_context = &host_record_;
}

scheduler::~scheduler() = default;

void scheduler::refuse_outsider(site where) {
  if (const std::string_view name = name_of_running_coroutine(); !name.empty())
    throw misuse(where, std::string(name) + " cannot use the runtime's channels, timers or PAR");
  throw misuse(where,
               "this call needs a process, but was made outside tryst::run; other threads and "
               "fibres can use a link through link.handle()");
}

void scheduler::attach_to_thread() noexcept { exceptions = &thread_exceptions(); }

time_point scheduler::now() const noexcept { return run_.now(); }

process_record& scheduler::create(const task& work, std::size_t index, const inheritance& traits,
                                  std::uint64_t number) {
  const stack memory = stacks_.take(work.options != nullptr ? work.options->stack_size : 0);
  constexpr std::size_t record_size = (sizeof(process_record) + 63) / 64 * 64;
  const std::size_t usable = memory.size - memory.colour() - record_size;
  auto& child = *::new (memory.bottom + usable) process_record(work, traits, memory);
  child.run = [](errand& self) {
    auto& woken = static_cast<process_base&>(self);
    woken.home->make_ready(woken);
  };
  // A child that takes over the running stack is simply called, and its context only marks it as
  // started.
  child.context = &child == vacated_ ? &child : fcontext::make_fcontext(&child, usable, enter);
  child.work.index = index;
  child.home = this;
  child.driver = &driver_;
  child.lone.owner = &child;
  child.number = number;
  if (observed_) [[unlikely]] {
    if (thread_sanitizer()) child.sanitizer_fibre = __tsan_create_fiber(0);
    if (trace_) trace_->started(child);
  }
  processes_.push_back(child.on_processor);
  ++alive_;
  return child;
}

void scheduler::enter(fcontext::transfer_t from) noexcept {
  auto& here = static_cast<scheduler&>(*this_dispatcher);
  here.after_switch(from, nullptr);
  for (process_record* const record = &here.self();;) {
    here.run_process();
    const stack memory = record->memory;
    if (here.observed_) [[unlikely]] {
      process_base& next = here.pick();
      here.stacks_.give_back(memory);
      here.leave_for(next);
    }
    here.stacks_.give_back(memory);
    here.vacated_ = record;
    process_base& next = here.pick();
    here.vacated_ = nullptr;
    if (&next != record) here.leave_for(next);
  }
}

[[gnu::always_inline]] inline void scheduler::run_process() noexcept {
  process_record& process = self();
  process.first_rounding.restore();
  const task& work = process.work;
  std::exception_ptr failure;
  bool by_cancellation = false;
  try {
    work.call(work);
  } catch (const cancelled&) {
    by_cancellation = true;
  } catch (...) {
    failure = std::current_exception();
  }
  if (work.dispose != nullptr) [[unlikely]] {
    // The options live in the function, whose destructors may wait and be reported meanwhile.
    process.work.options = nullptr;
    process.disposing = true;
    work.dispose(work.function_address);
  }
  end_process(std::move(failure), by_cancellation);
}

[[gnu::always_inline]] inline void scheduler::end_process(std::exception_ptr failure,
                                                          bool by_cancellation) noexcept {
  process_record& process = self();
  if (!process.memory.guarded && process.memory.was_overrun()) report_overflow(process);
  process.parent->child_ended(process, std::exchange(failure, nullptr), by_cancellation);
  process.on_processor.unlink();
  --alive_;
  if (process.forks > 0 || process.pooled) launches.on_parent_ended();
}

void scheduler::abandon() noexcept {
  end_process(nullptr, true);
  *exceptions = {};
  leave_for(pick());
}

void scheduler::leave_for(process_base& next) noexcept {
  process_record& process = self();
  running = &next;
  if (observed_) {
    ended_.memory = process.memory;
    ended_.sanitizer_fibre = process.sanitizer_fibre;
    before_switch(record_of(next), nullptr);
    if (thread_sanitizer()) __tsan_switch_to_fiber(record_of(next).sanitizer_fibre, 0);
  }
  fcontext::jump_fcontext(next.context, static_cast<process_base*>(&ended_));
  __builtin_unreachable();
}

fcontext::transfer_t scheduler::jump_observed(fcontext::fcontext_t to, void* from) noexcept {
  auto& here = static_cast<scheduler&>(*this_dispatcher);
  process_record& next = here.self();
  void* fake_stack = nullptr;
  here.before_switch(next, &fake_stack);
  // In the same function as the jump, or ThreadSanitizer's call stacks would go out of step.
  if (thread_sanitizer()) __tsan_switch_to_fiber(next.sanitizer_fibre, 0);
  const fcontext::transfer_t back = fcontext::jump_fcontext(to, from);
  here.after_switch(back, fake_stack);
  return back;
}

void scheduler::before_switch(process_record& to, void** fake_stack) noexcept {
  if (trace_) trace_->switched_to(to);
  if (address_sanitizer()) {
    __sanitizer_start_switch_fiber(fake_stack, to.memory.bottom, to.memory.size);
  }
}

void scheduler::after_switch(fcontext::transfer_t from, void* fake_stack) noexcept {
  process_record& previous = record_of(*static_cast<process_base*>(from.data));
  previous.context = from.fctx;
  if (!observed_) return;
  if (address_sanitizer()) {
    const void* bottom = nullptr;
    std::size_t size = 0;
    __sanitizer_finish_switch_fiber(fake_stack, &bottom, &size);
    if (&previous == &host_record_) {
      previous.memory = {static_cast<std::byte*>(const_cast<void*>(bottom)), size};
    } else if (&previous == &ended_) {
      // The frames that never returned are still poisoned.
      auto* lowest = static_cast<std::byte*>(from.fctx);
      const std::byte* top = ended_.memory.bottom + ended_.memory.size;
      __asan_unpoison_memory_region(lowest, static_cast<std::size_t>(top - lowest));
    }
  }
  if (thread_sanitizer() && &previous == &ended_) __tsan_destroy_fiber(ended_.sanitizer_fibre);
}

void scheduler::switch_to(process_base& next) noexcept {
  if (&next == running) return;
  const exception_state mine = std::exchange(*exceptions, {});
  jump(*running, next);
  *exceptions = mine;
}

void scheduler::give_way() noexcept {
  make_ready(*running);
  suspend();
}

outcome scheduler::block(wait_note& note, time_point deadline, bool grace) noexcept {
  process_record& process = self();
  note.owner = &process;
  process.wait = &note;
  if (process.exposed) exposed_waits_.push_back(note);
  if (deadline != never) {
    timers_.add(process, deadline, grace);
    budget = std::min(budget, longest_budget());
    operations_left =
        std::min(operations_left + std::exchange(operations_held, 0), longest_budget());
  }
  const bool may_stay =
      process.exposed && !note.external && !has_ready() && quick_id != never_quick && --budget > 0;
  if (!may_stay || !driver_.catch_wake_up(process)) suspend();
  if (process.timer != process_record::no_timer) timers_.remove(process);
  if (process.exposed) note.unlink();
  process.wait = nullptr;
  if (grace && process.result == outcome::given_up) process.out_of_patience = true;
  return std::exchange(process.result, outcome::done);
}

void scheduler::run_slice() noexcept {
  if (thread_sanitizer()) host_record_.sanitizer_fibre = __tsan_get_current_fiber();
  dispatcher* const outer = std::exchange(this_dispatcher, this);
  switch_to(context_for(high.empty() ? low.pop() : high.pop()));
  this_dispatcher = outer;
  launches.report_failure();
}

void scheduler::shuffle(small_random& choices) noexcept {
  ready_queue& queue = high.empty() ? low : high;
  ready_queue aside;
  std::size_t count = 0;
  for (; !queue.empty(); ++count) aside.push(queue.pop());
  for (std::size_t turns = choices.below(count); turns > 0; --turns) aside.push(aside.pop());
  while (!aside.empty()) queue.push(aside.pop());
}

void scheduler::expire_timers_until(time_point limit) noexcept {
  while (!timers_.empty() && timers_.next_deadline() <= limit) {
    process_record& process = timers_.next_process();
    timers_.remove(process);
    if (process.joining != nullptr) {
      process.joining->cancel_children();
    } else if (claim(process)) {
      process.result = outcome::given_up;
      make_ready(process);
    }
  }
}

int scheduler::longest_budget() const noexcept {
  if (timers_.empty()) return 4096;
  return timers_.has_high_priority() ? 1 : 64;
}

void scheduler::on_stall() {
  for (offer& waiter : stall_waiters) {
    if (!claim(*waiter.owner)) continue;
    waiter.owner->fired = &waiter;
    make_ready(*waiter.owner);
    return;
  }
}

void scheduler::on_deadlock() { cancel(*processes_.front().process); }

void scheduler::on_lasting_deadlock() {
  for (const membership& each : processes_) {
    if (each.process->shields > 0) cancel_through_shields(*each.process);
  }
}

}  // namespace tryst::detail
