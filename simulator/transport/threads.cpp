#include "transport/threads.hpp"

#include <fmt/format.h>
#include <pthread.h>
#include <sys/mman.h>

#include <condition_variable>
#include <cstdlib>
#include <mutex>
#include <system_error>
#include <tryst/sim/errors.hpp>
#include <vector>

#include "platform/platform.hpp"

namespace tryst::sim::detail {
namespace {

struct rehearsal {
  std::mutex mutex;
  std::condition_variable changed;
  std::size_t present = 0;
  bool is_over = false;
};

void* stand_in(void* shared) {
  auto& all = *static_cast<rehearsal*>(shared);
  // The allocator may reserve a large area for a thread when that first calls it.
  void* volatile memory = std::malloc(1);
  std::free(memory);
  std::unique_lock locked(all.mutex);
  ++all.present;
  all.changed.notify_all();
  all.changed.wait(locked, [&] { return all.is_over; });
  return nullptr;
}

/// Returns 0, or the error that stopped it.
int rehearse(std::size_t count) {
  constexpr std::size_t memory_for_each = std::size_t{2} << 20U;
  rehearsal all;
  std::vector<pthread_t> threads;
  threads.reserve(count);
  int error = 0;
  for (pthread_t next{}; threads.size() < count && error == 0;) {
    error = pthread_create(&next, nullptr, stand_in, &all);
    if (error == 0) threads.push_back(next);
  }
  std::unique_lock locked(all.mutex);
  all.changed.wait(locked, [&] { return all.present == threads.size(); });
  if (void* const spare = platform::map_stacks(count * memory_for_each)) {
    munmap(spare, count * memory_for_each);
  } else {
    error = ENOMEM;
  }
  all.is_over = true;
  locked.unlock();
  all.changed.notify_all();
  for (const pthread_t each : threads) pthread_join(each, nullptr);
  return error;
}

/// The same, unless as many have been tried before.
int try_threads(std::size_t count) {
  static std::mutex mutex;
  static std::size_t most_so_far = 0;
  const std::lock_guard locked(mutex);
  const int error = count > most_so_far ? rehearse(count) : 0;
  if (error == 0) most_so_far = std::max(most_so_far, count);
  return error;
}

}  // namespace

bool can_start_threads(std::size_t count) { return try_threads(count) == 0; }

void require_threads(std::size_t count, std::string_view cure) {
  if (const int error = try_threads(count); error != 0) {
    throw run_error(
        fmt::format("cannot start {} more thread{}, for lack of memory or because of a limit on "
                    "threads ({}); {}",
                    count, count == 1 ? "" : "s", std::generic_category().message(error), cure));
  }
}

}  // namespace tryst::sim::detail
