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

bool install_guard(std::byte* at, int& protected_guards) noexcept {
  if (platform::install_light_guard(at, stack::guard_size)) return true;
  if (protected_guards_in_program >= most_protected_guards) return false;
  if (mprotect(at, stack::guard_size, PROT_NONE) != 0) return false;
  ++protected_guards_in_program;
  ++protected_guards;
  return true;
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

stack_shelf::~stack_shelf() {
  while (!mappings_.empty()) unmap(mappings_.begin());
}

stack stack_shelf::take_cold() {
  if (cooled_lately_ > 0) {
    --cooled_lately_;
    most_warm_ += 2;
  }
  const auto is_full = [](const mapping& each) {
    return each.cold.empty() && each.cut == each.stacks;
  };
  while (first_with_room_ != mappings_.end() && is_full(first_with_room_->second)) {
    ++first_with_room_;
  }
  if (first_with_room_ == mappings_.end()) first_with_room_ = map_more();
  auto& [start, from] = *first_with_room_;
  if (from.cold.empty()) {
    std::byte* const guard = start + stride() * from.cut++;
    return {guard + stack::guard_size, size_, install_guard(guard, from.protected_guards)};
  }
  const stack memory = from.cold.back();
  from.cold.pop_back();
  return memory;
}

stack_shelf::mappings::iterator stack_shelf::map_more() {
  // The mappings double from one stack, because a program may have many processors with one each.
  mapping made;
  made.stacks =
      std::clamp<std::size_t>(largest_mapping / stride(), 1, std::max<std::size_t>(mapped_, 1));
  made.cold.reserve(made.stacks);
  if (warm_.capacity() < mapped_ + made.stacks) warm_.reserve(2 * (mapped_ + made.stacks));
  // The entry is made first, so that nothing can fail once there is a mapping to lose.
  auto entry = mappings_.extract(mappings_.emplace(nullptr, std::move(made)).first);
  entry.key() = static_cast<std::byte*>(platform::map_stacks(entry.mapped().stacks * stride()));
  if (entry.key() == nullptr) {
    const int cause = errno;
    throw std::system_error(cause, std::generic_category(),
                            fmt::format("cannot map a stack of {} KiB", size_ / 1024));
  }
  mapped_ += entry.mapped().stacks;
  return mappings_.insert(std::move(entry)).position;
}

void stack_shelf::unmap(mappings::iterator unused) noexcept {
  munmap(unused->first, unused->second.stacks * stride());
  mapped_ -= unused->second.stacks;
  protected_guards_in_program -= unused->second.protected_guards;
  mappings_.erase(unused);
}

void stack_shelf::cool_oldest(std::size_t count) noexcept {
  const auto first = warm_.begin();
  const auto last = first + static_cast<std::ptrdiff_t>(count);
  std::sort(first, last, [](const stack& a, const stack& b) { return a.bottom < b.bottom; });
  // Neighbours go in one call, which leaves the guards between them in place.
  for (auto each = first; each != last;) {
    const auto home = std::prev(mappings_.upper_bound(each->bottom));
    std::byte* const start = each->bottom;
    const std::byte* const limit = home->first + home->second.stacks * stride();
    std::byte* end = start;
    for (; each != last && each->bottom == end && end < limit; ++each, end += stride()) {
      home->second.cold.push_back(*each);
    }
    if (home->second.cold.size() == home->second.cut) {
      unmap(home);
    } else {
      platform::discard_pages(start, static_cast<std::size_t>(end - start) - stack::guard_size);
    }
  }
  warm_.erase(first, last);
  unused_ -= std::min(unused_, count);
  first_with_room_ = mappings_.begin();
}

time_point stack_shelf::trim(time_point now) noexcept {
  constexpr std::chrono::milliseconds between_reviews{500};
  if (now >= next_review_) {
    const std::size_t idle = unused_ - std::min(unused_, always_kept);
    cool_oldest(idle);
    most_warm_ = std::clamp(most_warm_ - std::min(most_warm_, idle), kept_after_peak,
                            std::max(2 * mapped_, kept_after_peak));
    cooled_lately_ = 0;
    next_review_ = time_point::max();
  }
  if (warm_.size() > most_warm_) {
    const std::size_t surplus = warm_.size() - most_warm_ / 2;
    cool_oldest(surplus);
    cooled_lately_ += surplus;
  }
  if (next_review_ == time_point::max() && warm_.size() > always_kept) {
    next_review_ = now + between_reviews;
    unused_ = warm_.size();
  }
  return next_review_;
}

std::size_t stack_pool::rounded(std::size_t size) noexcept {
  const std::size_t page_mask = page_size() - 1;
  return (std::clamp(size, smallest_stack, largest_stack) + page_mask) & ~page_mask;
}

stack_shelf& stack_pool::other_shelf(std::size_t size) {
  for (stack_shelf& each : others_) {
    if (each.size() == size) return each;
  }
  return others_.emplace_back(size);
}

time_point stack_pool::trim(time_point now) noexcept {
  time_point next = usual_.trim(now);
  for (stack_shelf& each : others_) next = std::min(next, each.trim(now));
  return next;
}

}  // namespace tryst::detail
