// Stacks for one processor's processes.
//
// Stacks are cut from large mappings, each above a guard that faults when touched. Linux 6.13 can
// install guards without splitting the mapping. Elsewhere a guard takes `mprotect`, which
// costs two of the 65,530 mappings that a program may have by default. There only the first
// stacks get one, and the rest are checked for an overrun when their process ends.
//
// A spare stack is warm while it still has its pages. After a peak, all but a few are made cold at
// once, and a mapping with only cold stacks is unmapped. If cold stacks are soon wanted again, the
// peak is a recurring one, and more stay warm until they have gone unused for a while.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <list>
#include <map>
#include <tryst/detail/offer.hpp>
#include <vector>

namespace tryst::detail {

struct stack {
  static constexpr std::size_t guard_size = std::size_t{64} * 1024;

  std::byte* bottom = nullptr;
  std::size_t size = 0;
  bool guarded = true;

  /// How much to leave unused at the top. Stacks are page-aligned, so without an offset their busy
  /// tops would share a few cache sets.
  std::size_t colour() const noexcept {
    const std::uintptr_t page = reinterpret_cast<std::uintptr_t>(bottom) >> 12U;
    return ((page * 0x9e3779b97f4a7c15U) >> 59U) * 64;
  }

  bool contains(const void* address) const noexcept;
  bool guard_contains(const void* address) const noexcept;
  /// For a stack without a guard: whether anything was written just below it.
  bool was_overrun() const noexcept;
};

/// The stacks of one size.
class stack_shelf {
 public:
  explicit stack_shelf(std::size_t size) noexcept : size_(size) {}
  stack_shelf(const stack_shelf&) = delete;
  stack_shelf& operator=(const stack_shelf&) = delete;
  ~stack_shelf();

  std::size_t size() const noexcept { return size_; }

  stack take() {
    if (warm_.empty()) return take_cold();
    const stack memory = warm_.back();
    warm_.pop_back();
    unused_ = std::min(unused_, warm_.size());
    return memory;
  }

  void give_back(const stack& memory) noexcept { warm_.push_back(memory); }

  /// Returns when it wants to be called again, if nothing else happens.
  time_point trim(time_point now) noexcept;

 private:
  static constexpr std::size_t always_kept = 16;
  static constexpr std::size_t kept_after_peak = 256;

  struct mapping {
    std::size_t stacks = 0;
    std::size_t cut = 0;
    int protected_guards = 0;
    std::vector<stack> cold;  ///< Has room for all its stacks.
  };
  using mappings = std::map<std::byte*, mapping>;

  std::size_t stride() const noexcept { return stack::guard_size + size_; }
  stack take_cold();
  mappings::iterator map_more();
  void unmap(mappings::iterator unused) noexcept;
  void cool_oldest(std::size_t count) noexcept;

  std::vector<stack> warm_;  ///< Has room for every stack mapped, so giving back cannot fail.
  std::size_t size_;
  std::size_t unused_ = 0;  ///< The warm stacks that have not been taken since the last review.
  std::size_t mapped_ = 0;
  std::size_t most_warm_ = kept_after_peak;
  std::size_t cooled_lately_ = 0;
  time_point next_review_ = time_point::max();
  mappings mappings_;
  mappings::iterator first_with_room_ = mappings_.end();
};

class stack_pool {
 public:
  explicit stack_pool(std::size_t usual_size) : usual_(rounded(usual_size)) {}

  /// A stack of at least `size` bytes, or of the usual size for 0. Throws `std::system_error` if
  /// none can be mapped.
  stack take(std::size_t size) { return (size == 0 ? usual_ : shelf_for(rounded(size))).take(); }
  /// The stack stays intact until the next `take` or `trim`, so a process may give back its own.
  void give_back(const stack& memory) noexcept { shelf_for(memory.size).give_back(memory); }

  /// Returns spare memory to the system. Returns when it wants to be called again.
  time_point trim(time_point now) noexcept;

 private:
  static std::size_t rounded(std::size_t size) noexcept;
  stack_shelf& shelf_for(std::size_t size) {
    return size == usual_.size() ? usual_ : other_shelf(size);
  }
  stack_shelf& other_shelf(std::size_t size);

  stack_shelf usual_;
  std::list<stack_shelf> others_;
};

}  // namespace tryst::detail
