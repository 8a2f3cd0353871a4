#include "base/sparse_array.hpp"

#include <sys/mman.h>

#include <cstring>
#include <new>

#include "base/large_vector.hpp"
#include "platform/platform.hpp"

namespace tryst::sim::detail {
namespace {

/// Less is not worth a call to the system.
constexpr std::size_t least_mapped = std::size_t{1} << 18U;

}  // namespace

void* allocate_zeroed(std::size_t bytes, bool is_dense) {
  if (bytes < least_mapped) return std::memset(allocate_large(bytes), 0, bytes);
  void* const memory =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  if (is_dense) platform::prefer_large_pages(memory, bytes);
  return memory;
}

void free_zeroed(void* memory, std::size_t bytes) noexcept {
  if (bytes < least_mapped) return free_large(memory, bytes);
  munmap(memory, bytes);
}

}  // namespace tryst::sim::detail
