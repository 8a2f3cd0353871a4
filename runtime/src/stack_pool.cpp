#include "stack_pool.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <system_error>

#include "platform/platform.hpp"

namespace tryst::detail {
namespace {

constexpr int most_protected_guards = 24'000;
constexpr std::size_t smallest_stack = std::size_t{16} * 1024;
constexpr std::size_t largest_stack = std::size_t{1} << 40U;
constexpr std::size_t largest_mapping = std::size_t{256} << 20U;

std::atomic<int> protected_guards_in_program{0};

std::size_t page_size() noexcept {
  static const auto size = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  return size;
}

std::uintptr_t distance(const void* from, const void* to) noexcept {
  return reinterpret_cast<std::uintptr_t>(to) - reinterpret_cast<std::uintptr_t>(from);
}

}  // namespace

bool stack::contains(const void* address) const noexcept {
  return distance(bottom, address) < size;
}

bool stack::guard_contains(const void* address) const noexcept {
  return distance(bottom - guard_size, address) < guard_size;
}

[[gnu::no_sanitize_address]] bool stack::was_overrun() const noexcept {
  const auto* end = reinterpret_cast<const std::uint64_t*>(bottom);
  std::uint64_t written = 0;
  for (const auto* word = end - page_size() / sizeof *end; word != end; ++word) written |= *word;
  return written != 0;
}

stack_pool::~stack_pool() {
  for (const mapping& each : mappings_) munmap(each.address, each.length);
  protected_guards_in_program -= protected_guards_;
}

stack stack_pool::take(std::size_t size) {
  const std::size_t page_mask = page_size() - 1;
  shelf& from =
      shelf_for((std::clamp(size, smallest_stack, largest_stack) + page_mask) & ~page_mask);
  if (from.spare.empty()) return cut(from);
  const stack memory = from.spare.back();
  from.spare.pop_back();
  return memory;
}

void stack_pool::give_back(const stack& memory) noexcept {
  shelf_for(memory.size).spare.push_back(memory);
}

stack_pool::shelf& stack_pool::shelf_for(std::size_t size) {
  for (shelf& each : shelves_) {
    if (each.size == size) return each;
  }
  return shelves_.emplace_back(shelf{.size = size, .spare = {}});
}

stack stack_pool::cut(shelf& from) {
  const std::size_t stride = stack::guard_size + from.size;
  if (from.uncut_count == 0) {
    // The mappings double from one stack, because a program may have many processors with one each.
    const std::size_t count =
        std::clamp<std::size_t>(largest_mapping / stride, 1, std::max<std::size_t>(from.made, 1));
    if (from.spare.capacity() < from.made + count) from.spare.reserve(2 * (from.made + count));
    mapping& made = mappings_.emplace_back(mapping{nullptr, count * stride});
    made.address = platform::map_stacks(made.length);
    if (made.address == nullptr) {
      const int cause = errno;
      mappings_.pop_back();
      throw std::system_error(cause, std::generic_category(),
                              fmt::format("cannot map a stack of {} KiB", from.size / 1024));
    }
    from.uncut = static_cast<std::byte*>(made.address);
    from.uncut_count = count;
  }
  const stack memory{from.uncut + stack::guard_size, from.size, install_guard(from.uncut)};
  from.uncut += stride;
  --from.uncut_count;
  ++from.made;
  return memory;
}

bool stack_pool::install_guard(std::byte* at) noexcept {
  if (platform::install_light_guard(at, stack::guard_size)) return true;
  if (protected_guards_in_program >= most_protected_guards) return false;
  if (mprotect(at, stack::guard_size, PROT_NONE) != 0) return false;
  ++protected_guards_in_program;
  ++protected_guards_;
  return true;
}

}  // namespace tryst::detail
