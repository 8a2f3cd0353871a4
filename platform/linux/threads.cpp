// Cores, and the threads that run on them.
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <exception>
#include <mutex>

#include "platform/linux/cpu_quota.hpp"
#include "platform/platform.hpp"

namespace tryst::platform {
namespace {

/// While the calling thread is pinned, the cores that it had before.
thread_local std::optional<cpu_set_t> cores_before_pin;

std::uint32_t allowed_cores() noexcept {
  cpu_set_t allowed = cores_before_pin.value_or(cpu_set_t{});
  // The call fails on a machine with more cores than the set can hold.
  if (!cores_before_pin && sched_getaffinity(0, sizeof allowed, &allowed) != 0)
    return std::max(std::thread::hardware_concurrency(), 1U);
  return static_cast<std::uint32_t>(CPU_COUNT(&allowed));
}

std::optional<double> quota_if_readable() noexcept {
  try {
    return cpu_quota();
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

/// While any thread is pinned, the C library's default for new threads is the program's own cores.
/// That is the only way to reach the threads that a process starts for itself.
void count_pins([[maybe_unused]] int change, [[maybe_unused]] const cpu_set_t& cores) noexcept {
#ifdef __GLIBC__
  static std::mutex mutex;
  static int pins = 0;
  static std::optional<pthread_attr_t> saved;
  const std::lock_guard locked(mutex);
  pins += change;
  if (pins > 0 && !saved) {
    pthread_attr_t wide;
    if (pthread_getattr_default_np(&wide) != 0) return;
    if (pthread_getattr_default_np(&saved.emplace()) != 0) {
      saved.reset();
    } else if (pthread_attr_setaffinity_np(&wide, sizeof cores, &cores) == 0) {
      pthread_setattr_default_np(&wide);
    }
    pthread_attr_destroy(&wide);
  } else if (pins == 0 && saved) {
    pthread_setattr_default_np(&*saved);
    pthread_attr_destroy(&*saved);
    saved.reset();
  }
#endif
}

}  // namespace

std::uint32_t usable_cores() noexcept {
  static const std::optional<double> quota = quota_if_readable();
  const double cores = allowed_cores();
  return static_cast<std::uint32_t>(std::clamp(quota.value_or(cores), 1.0, cores));
}

bool may_run_on(int core) noexcept {
  cpu_set_t allowed;
  return core >= 0 && sched_getaffinity(getpid(), sizeof allowed, &allowed) == 0 &&
         CPU_ISSET(static_cast<std::size_t>(core), &allowed);
}

void run_pinned(int core, const std::function<void()>& work) {
  cpu_set_t before;
  if (sched_getaffinity(0, sizeof before, &before) == 0) {
    cores_before_pin = before;
    count_pins(1, before);
  }
  cpu_set_t only;
  CPU_ZERO(&only);
  CPU_SET(static_cast<std::size_t>(core), &only);
  pthread_setaffinity_np(pthread_self(), sizeof only, &only);
  work();
  if (cores_before_pin) count_pins(-1, before);
}

std::thread start_thread(std::function<void()> work) {
  return std::thread([work = std::move(work), cores = cores_before_pin] {
    if (cores) pthread_setaffinity_np(pthread_self(), sizeof *cores, &*cores);
    work();
  });
}

}  // namespace tryst::platform
