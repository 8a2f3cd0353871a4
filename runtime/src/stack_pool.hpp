// Stacks for one processor's processes.
//
// Stacks are cut from large mappings, each above a guard that faults when touched. Linux 6.13 can
// install guards without splitting the mapping. Elsewhere a guard takes `mprotect`, which
// costs two of the 65,530 mappings that a program may have by default. There only the first
// stacks get one, and the rest are checked for an overrun when their process ends.
#pragma once

#include <cstddef>
#include <vector>

namespace tryst::detail {

struct stack {
  static constexpr std::size_t guard_size = std::size_t{64} * 1024;

  std::byte* bottom = nullptr;
  std::size_t size = 0;
  bool guarded = true;

  bool contains(const void* address) const noexcept;
  bool guard_contains(const void* address) const noexcept;
  /// For a stack without a guard: whether anything was written just below it.
  bool was_overrun() const noexcept;
};

class stack_pool {
 public:
  stack_pool() = default;
  stack_pool(const stack_pool&) = delete;
  stack_pool& operator=(const stack_pool&) = delete;
  ~stack_pool();

  /// A stack of at least `size` bytes. Throws `std::system_error` if none can be mapped.
  stack take(std::size_t size);
  /// The stack stays intact until the next `take`, so a process may give back its own.
  void give_back(const stack& memory) noexcept;

 private:
  struct shelf {
    std::size_t size;
    std::vector<stack> spare;  ///< Has room for every stack made, so giving back cannot fail.
    std::size_t made = 0;
    std::byte* uncut = nullptr;
    std::size_t uncut_count = 0;
  };

  struct mapping {
    void* address;
    std::size_t length;
  };

  shelf& shelf_for(std::size_t size);
  stack cut(shelf& from);
  bool install_guard(std::byte* at) noexcept;

  std::vector<shelf> shelves_;
  std::vector<mapping> mappings_;
  int protected_guards_ = 0;
};

}  // namespace tryst::detail
