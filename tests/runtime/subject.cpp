// Programs that crash, or that replace part of the C library, and so cannot share the tests'
// process. Usage: runtime_subject NAME [--old-kernel | --emulator]
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string_view>
#include <tryst/detail/coroutine.hpp>
#include <tryst/tryst.hpp>

namespace {

std::string_view kernel;
thread_local long allocations = 0;

/// A compiler must keep all of an array that it passes here.
[[gnu::noinline]] void write_at(volatile char* memory, int index) {
  const volatile int unknown_to_the_compiler = index;
  memory[unknown_to_the_compiler] = 1;
}

void use_stack(int kibibytes) {
  std::array<char, 1024> frame;
  write_at(frame.data(), 0);
  if (kibibytes > 0) use_stack(kibibytes - 1);
  write_at(frame.data(), 0);
}

auto digger(std::size_t stack_kibibytes, int used) {
  return tryst::process{{.name = "digger", .stack_size = stack_kibibytes * 1024},
                        [used] { use_stack(used); }};
}

void overrun_on(tryst::host kind) {
  tryst::processor there{kind};
  tryst::placed_par(tryst::on(there, digger(64, 1000)));
}

void overrun_coroutine() {
  tryst::detail::coroutine([] { use_stack(1000); }, std::size_t{64} * 1024, "the digger").resume();
}

[[gnu::noinline]] void use_one_huge_frame() {
  std::array<char, std::size_t{1} << 20U> frame;
  write_at(frame.data(), 0);
}

/// Runs `last` while `count` other processes are alive.
void in_crowd(int count, const tryst::detail::task& last) {
  tryst::channel<int> release;
  int ended = 0;
  tryst::par([&] { tryst::par_for(count, [&](int) { ended += release.receive(); }); },
             [&] {
               tryst::alt(tryst::on_stall());
               tryst::par(last);
               for (int i = 0; i < count; ++i) release.send(1);
             });
  std::printf("%d ended\n", ended);
}

/// The digger takes a stack of the crowd's size, so that it has neighbours to run into.
void overrun_in_crowd(int used, int count = 30'000) { in_crowd(count, digger(256, used)); }

/// The digger gets a stack whose pages have been given back.
void overrun_after_peak() {
  tryst::channel<int> never;
  tryst::par_for(4000, [&](int i) {
    if (i % 2 == 0) return static_cast<void>(tryst::sleep_for(std::chrono::milliseconds(50)));
    if (i == 1) tryst::sleep_for(std::chrono::milliseconds(200)), overrun_in_crowd(400, 500);
    never.receive();
  });
}

void count_allocations() {
  // A round begins on a channel of its own. An ALT that could take the next round's first message
  // would leave one in the buffer, and in the end the two processes would deadlock.
  tryst::channel<int> round;
  tryst::channel<int> plain;
  tryst::channel<int> buffered(4);
  const auto exchange = [&] {
    tryst::par(
        [&] {
          for (int i = 0; i < 1000; ++i) round.send(i), buffered.send(i), plain.send(i);
        },
        [&] {
          for (int i = 0; i < 1000; ++i) {
            round.receive();
            for (int j = 0; j < 2; ++j) {
              tryst::alt(tryst::on_receive(plain, [](int) {}),
                         tryst::on_receive(buffered, [](int) {}));
            }
          }
        });
  };
  exchange();  // makes the stacks
  const long before = allocations;
  exchange();
  std::printf("counting %s, %ld allocations\n", before > 0 ? "works" : "fails",
              allocations - before);
}

void throw_and_reuse_stacks() {
  for (int round = 0; round < 20; ++round) {
    try {
      tryst::par_for(8, [](int i) {
        use_stack(i);
        tryst::yield();
        if (i == 3) throw i;
      });
    } catch (int) {
      continue;
    }
  }
}

void overflow_a_buffer() {
  throw_and_reuse_stacks();
  tryst::par([] {
    std::array<char, 16> buffer{};
    tryst::yield();
    write_at(buffer.data(), 16);
  });
}

void race() {
  std::array<tryst::processor, 2> places;
  std::atomic<int> turn = 0;
  volatile int shared = 0;
  tryst::placed_par_for(places, 2, [&](int i) {
    // Relaxed operations put the writes in order without synchronizing them.
    const auto await = [&](int wanted) {
      while (turn.load(std::memory_order_relaxed) < wanted) usleep(100);
    };
    turn.fetch_add(1, std::memory_order_relaxed);
    await(2 + i);
    shared = i;
    turn.fetch_add(1, std::memory_order_relaxed);
    await(4);
  });
}

void fault_outside_any_guard() {
  void* const page = mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  write_at(static_cast<char*>(page), 0);
}

void own_handler(int /*signal*/) { _exit(write(STDOUT_FILENO, "own handler\n", 12) > 0 ? 3 : 4); }

void say(std::string_view text) {
  if (write(STDOUT_FILENO, text.data(), text.size()) < 0) _exit(4);
}

void handle_faults(void (*handler)(int, siginfo_t*, void*), unsigned flags,
                   struct sigaction* earlier) {
  struct sigaction action {};
  action.sa_sigaction = handler;
  action.sa_flags = static_cast<int>(SA_SIGINFO | SA_ONSTACK | flags);
  // Which of the two it is depends on the system.
  sigaction(SIGBUS, &action, earlier + 1);
  sigaction(SIGSEGV, &action, earlier);
}

std::array<struct sigaction, 2> replaced{};

void fault_under_one_shot_handler() {
  handle_faults([](int, siginfo_t*, void*) { say("one shot\n"); }, SA_RESETHAND, replaced.data());
  tryst::run(fault_outside_any_guard);
}

void chain_by_calling(int signal, siginfo_t* info, void* context) {
  say("reporter\n");
  replaced.at(signal == SIGSEGV ? 0 : 1).sa_sigaction(signal, info, context);
}

void chain_by_restoring(int signal, siginfo_t* /*info*/, void* /*context*/) {
  say("reporter\n");
  sigaction(signal, &replaced.at(signal == SIGSEGV ? 0 : 1), nullptr);
}

/// A crash reporter is installed after each of several runs, and passes faults on to what it found.
void fault_under_chaining_handler(void (*handler)(int, siginfo_t*, void*), int runs) {
  for (int i = 0; i < runs; ++i) {
    tryst::run([] {});
    handle_faults(handler, 0, replaced.data());
  }
  tryst::run(fault_outside_any_guard);
}

void block_in_crowd_under_cap() {
  const rlimit cap{rlim_t{4} << 30U, rlim_t{4} << 30U};
  setrlimit(RLIMIT_AS, &cap);
  int returned = 0;
  tryst::par_for(2000, [&](int) { tryst::blocking([] { usleep(50'000); }), ++returned; });
  std::printf("%d returned\n", returned);
}

struct program {
  std::string_view name;
  void (*body)();
  bool starts_own_runs = false;
};

constexpr std::array programs{
    program{"overrun-thread", [] { overrun_on(tryst::host::thread); }},
    program{"overrun-fibre", [] { overrun_on(tryst::host::fibre); }},
    program{"overrun-coroutine", overrun_coroutine},
    program{"overrun-coroutine-alone", overrun_coroutine, true},
    program{"huge-frame",
            [] {
              tryst::par(tryst::process{"leaper", use_one_huge_frame});
            }},
    program{"large-stack", [] { tryst::par(digger(4096, 1000)); }},
    program{"crowd", [] { in_crowd(40'000, [] {}); }},
    program{"slight-overrun-in-crowd", [] { overrun_in_crowd(260); }},
    program{"endless-overrun-in-crowd", [] { overrun_in_crowd(1 << 30); }},
    program{"overrun-after-peak", overrun_after_peak},
    program{"other-fault", fault_outside_any_guard},
    program{"one-shot-handler", fault_under_one_shot_handler, true},
    program{"calling-handler", [] { fault_under_chaining_handler(chain_by_calling, 1); }, true},
    program{"restoring-handler", [] { fault_under_chaining_handler(chain_by_restoring, 1); }, true},
    program{"recurring-handler", [] { fault_under_chaining_handler(chain_by_calling, 100); }, true},
    program{"blocking-under-cap", block_in_crowd_under_cap},
    program{"allocations", count_allocations},
    program{"reuse", throw_and_reuse_stacks},
    program{"overflow", overflow_a_buffer},
    program{"race", race}};

}  // namespace

#ifdef __linux__
/// If asked to, answers as a kernel without MADV_GUARD_INSTALL would, or as an emulator that
/// accepts any advice and ignores it.
extern "C" int madvise(void* addr, std::size_t len, int advice) noexcept {
  constexpr int guard_install = 102;
  if (kernel == "--emulator") return 0;
  if (kernel == "--old-kernel" && advice == guard_install) return errno = EINVAL, -1;
  return static_cast<int>(syscall(SYS_madvise, addr, len, advice));
}
#endif

[[gnu::noinline]] void* operator new(std::size_t size) {
  ++allocations;
  void* const memory = std::malloc(size);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

int main(int count, char** arguments) {
  if (count > 2) kernel = arguments[2];
  for (const program& each : programs) {
    if (count < 2 || each.name != arguments[1]) continue;
    if (each.name == "other-fault") {
      for (const int signal : {SIGSEGV, SIGBUS})
        static_cast<void>(std::signal(signal, own_handler));
    }
    each.starts_own_runs ? each.body() : tryst::run(each.body);
    return 0;
  }
  return 2;
}
