#pragma once

#include <cstddef>
#include <memory>
#include <utility>

namespace tryst::sim::detail {

/// A queue that costs no memory while unused and no allocation once it has grown, unlike
/// `std::deque`, whose first block alone would outweigh a node.
template <class T>
class ring_buffer {
 public:
  bool empty() const noexcept { return size_ == 0; }
  std::size_t size() const noexcept { return size_; }
  T& operator[](std::size_t index) const noexcept {
    return cells_[(head_ + index) & (capacity_ - 1)];
  }
  T& front() const noexcept { return cells_[head_]; }
  T& back() const noexcept { return (*this)[size_ - 1]; }

  void push_back(T value) {
    if (size_ == capacity_) [[unlikely]] {
      grow();
    }
    (*this)[size_++] = std::move(value);
  }

  void pop_front() noexcept {
    head_ = (head_ + 1) & (capacity_ - 1);
    --size_;
  }

  void pop_back() noexcept { --size_; }

 private:
  void grow() {
    const std::size_t capacity = capacity_ == 0 ? 4 : 2 * capacity_;
    auto larger = std::make_unique_for_overwrite<T[]>(capacity);
    for (std::size_t index = 0; index < size_; ++index) larger[index] = std::move((*this)[index]);
    cells_ = std::move(larger);
    capacity_ = capacity;
    head_ = 0;
  }

  std::unique_ptr<T[]> cells_;
  std::size_t capacity_ = 0;
  std::size_t head_ = 0;
  std::size_t size_ = 0;
};

}  // namespace tryst::sim::detail
