#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <type_traits>
#include <utility>

namespace tryst::sim::detail {

/// Zeroed memory that begins a cache line. If there is much of it, a page takes no room until it
/// is written. `is_dense` says that nearly all will be, so that large pages are better.
void* allocate_zeroed(std::size_t bytes, bool is_dense);
void free_zeroed(void* memory, std::size_t bytes) noexcept;

/// An array by node or by link, whose bytes begin as zeros. A rank that holds a part of a model
/// writes only the elements of that part, and so pays for no others, with no cost to find one.
template <class T>
class sparse_array {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  sparse_array() = default;
  // NOLINTBEGIN(bugprone-sizeof-expression): T may be a pointer
  explicit sparse_array(std::size_t size, bool is_dense = false)
      : items_(static_cast<T*>(allocate_zeroed(size * sizeof(T), is_dense)),
               release{size * sizeof(T)}),
        size_(size) {}
  // NOLINTEND(bugprone-sizeof-expression)
  /// A copy writes every page.
  sparse_array(const sparse_array& other) : sparse_array(other.size_) {
    std::copy_n(other.data(), size_, data());
  }
  sparse_array(sparse_array&& other) noexcept
      : items_(std::move(other.items_)), size_(std::exchange(other.size_, 0)) {}
  sparse_array& operator=(sparse_array other) noexcept {
    std::swap(items_, other.items_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~sparse_array() = default;

  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }
  T* data() noexcept { return items_.get(); }
  const T* data() const noexcept { return items_.get(); }
  T& operator[](std::size_t index) noexcept { return data()[index]; }
  const T& operator[](std::size_t index) const noexcept { return data()[index]; }

 private:
  struct release {
    std::size_t bytes;
    void operator()(T* items) const noexcept { free_zeroed(static_cast<void*>(items), bytes); }
  };

  std::unique_ptr<T, release> items_{nullptr, release{0}};
  std::size_t size_ = 0;
};

}  // namespace tryst::sim::detail
