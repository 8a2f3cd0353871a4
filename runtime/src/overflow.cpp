#include "overflow.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <memory>

#include "fault_chain.hpp"
#include "platform/platform.hpp"
#include "scheduler.hpp"

namespace tryst::detail {
namespace {

void look_for_overflow(const void* address) noexcept {
  look_for_coroutine_overflow(address);
  scheduler* const here = scheduler::current();
  if (here == nullptr) return;
  // Without a guard of its own it faults further down, having trampled the records on the way.
  const process_record& running = here->self();
  if (!running.memory.guarded && running.memory.was_overrun()) report_overflow(running);
  for (const membership& each : here->processes()) {
    if (each.process->memory.guard_contains(address)) report_overflow(*each.process);
  }
}

/// The handler cannot run on the stack that has overflowed.
class signal_stack {
 public:
  signal_stack() {
    stack_t present{};
    if (sigaltstack(nullptr, &present) != 0 || (present.ss_flags & SS_DISABLE) == 0) return;
    memory_ = std::make_unique_for_overwrite<std::byte[]>(size);
    // Systems order these members differently.
    stack_t ours{};
    ours.ss_sp = memory_.get();
    ours.ss_size = size;
    sigaltstack(&ours, nullptr);
  }
  signal_stack(const signal_stack&) = delete;
  signal_stack& operator=(const signal_stack&) = delete;
  ~signal_stack() {
    stack_t none{};
    none.ss_flags = SS_DISABLE;
    none.ss_size = size;  // macOS checks it even here
    if (memory_) sigaltstack(&none, nullptr);
  }

 private:
  static constexpr std::size_t size = std::size_t{128} * 1024;
  std::unique_ptr<std::byte[]> memory_;
};

template <class... Parts>
[[noreturn]] void abort_saying(fmt::format_string<const Parts&...> form,
                               const Parts&... parts) noexcept {
  std::array<char, 1024> text{};
  const auto message = fmt::format_to_n(text.data(), text.size(), form, parts...);
  [[maybe_unused]] const auto written =
      write(STDERR_FILENO, text.data(), std::min(message.size, text.size()));
  std::abort();
}

}  // namespace

void watch_for_overflow() {
  static thread_local const signal_stack for_this_thread;
  // Test frameworks and crash reporters come and go, so the handler is checked each time.
  for (const int signal : platform::guard_signals()) see_faults_first(signal, look_for_overflow);
}

void report_overflow(const process_record& process) noexcept {
  const process_options* options = process.work.options;
  const bool named = options != nullptr && !options->name.empty();
  std::array<char, 200> name{};
  char* const last = &name.back();
  char* end = named ? fmt::format_to_n(name.data(), 160, "\"{}\"", options->name).out
                    : fmt::format_to_n(name.data(), 160, "{}", process.number).out;
  if (process.work.index != task::no_index) {
    fmt::format_to_n(end, static_cast<std::size_t>(last - end), "[{}]", process.work.index);
  }
  abort_saying(
      "tryst: process {}, started at {}:{}, overran its stack of {} KiB; give it a larger "
      "stack_size\n",
      name.data(), process.work.where.file, process.work.where.line, process.memory.size / 1024);
}

void report_overflow(std::string_view name, std::size_t stack_size) noexcept {
  abort_saying("tryst: {} overran its stack of {} KiB; keep large data on the heap\n", name,
               stack_size / 1024);
}

}  // namespace tryst::detail
