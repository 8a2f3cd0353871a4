#include "platform/platform.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <exception>
#include <thread>

#include "platform/linux/cpu_quota.hpp"

namespace tryst::platform {
namespace {

// Older headers lack these.
constexpr int advice_populate_read = 22;   // MADV_POPULATE_READ, since Linux 5.14
constexpr int advice_guard_install = 102;  // MADV_GUARD_INSTALL, since Linux 6.13

std::uint32_t allowed_cores() noexcept {
  cpu_set_t allowed;
  // The call fails on a machine with more cores than the set can hold.
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0)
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

void pin_this_thread(int core) noexcept {
  cpu_set_t only;
  CPU_ZERO(&only);
  CPU_SET(static_cast<std::size_t>(core), &only);
  pthread_setaffinity_np(pthread_self(), sizeof only, &only);
}

void release_free_memory() noexcept {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void* map_stacks(std::size_t length) noexcept {
  void* const address = mmap(nullptr, length, PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  if (address == MAP_FAILED) return nullptr;
  // One huge page would make the untouched depths of several stacks resident.
  madvise(address, length, MADV_NOHUGEPAGE);
  return address;
}

void discard_pages(void* pages, std::size_t length) noexcept {
  madvise(pages, length, MADV_DONTNEED);
}

bool install_light_guard(void* pages, std::size_t length) noexcept {
  if (madvise(pages, length, advice_guard_install) != 0) return false;
  // An emulator may accept any advice and ignore it, so the kernel is asked to read the first
  // guard.
  static const bool guards_fault =
      madvise(pages, length, advice_populate_read) != 0 && errno == EFAULT;
  return guards_fault;
}

std::span<const int> guard_signals() noexcept {
  static constexpr std::array signals{SIGSEGV};
  return signals;
}

int open_unnamed_file(const char* folder) noexcept {
  // Without /proc it could never be given a name.
  if (access("/proc/self/fd", X_OK) != 0) return -1;
  return open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
}

bool name_file(int descriptor, const char* path) noexcept {
  std::array<char, 32> link{};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", descriptor);
  return linkat(AT_FDCWD, link.data(), AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

}  // namespace tryst::platform
