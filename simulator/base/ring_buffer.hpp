#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstddef>
#include <memory>
#include <tryst/sim/archive.hpp>
#include <utility>

namespace tryst::sim::detail {

/// A queue that costs no memory while unused and no allocation once it has grown, unlike
/// `std::deque`, whose first block alone would outweigh a node.
///
/// A copy shares the cells, and so takes constant time however long the queue is. While cells are
/// shared, those that have been popped are not reused. This suits saved states and nothing else:
/// once a copy is pushed to, all that were made after it are spoilt.
template <class T>
class ring_buffer {
 public:
  bool empty() const noexcept { return head_ == tail_; }
  std::size_t size() const noexcept { return tail_ - head_; }
  T& operator[](std::size_t index) const noexcept { return cell(head_ + index); }
  T& front() const noexcept { return cell(head_); }
  T& back() const noexcept { return cell(tail_ - 1); }

  void push_back(T value) {
    if (tail_ == limit_) [[unlikely]] {
      make_room();
    }
    cell(tail_++) = std::move(value);
  }

  void pop_front() noexcept { ++head_; }

  /// Takes time in proportion to the length, the first time after a copy was made.
  void pop_back() {
    if (cells_.use_count() > 1) move_to_new_cells();
    --tail_;
  }

  /// Reads only into an empty queue.
  void persist(archive& saved) {
    std::uint64_t count = size();
    saved(count);
    for (std::size_t index = 0; index < count; ++index) {
      if (saved.is_reading()) push_back({});
      saved((*this)[index]);
    }
  }

 private:
  T& cell(std::size_t position) const noexcept { return cells_.get()[position & mask_]; }

  void make_room() {
    if (cells_.use_count() != 1 || size() > mask_) move_to_new_cells();
    limit_ = head_ + mask_ + 1;
  }

  void move_to_new_cells() {
    const std::size_t capacity =
        std::bit_ceil(std::max<std::size_t>(2 * size(), cells_.use_count() > 1 ? 64 : 4));
    std::shared_ptr<T[]> fresh = std::make_unique_for_overwrite<T[]>(capacity);
    for (std::size_t position = head_; position != tail_; ++position) {
      if constexpr (std::copyable<T>) {
        fresh.get()[position & (capacity - 1)] = cell(position);
      } else {
        fresh.get()[position & (capacity - 1)] = std::move(cell(position));
      }
    }
    cells_ = std::move(fresh);
    mask_ = capacity - 1;
    limit_ = head_ + capacity;
  }

  std::shared_ptr<T[]> cells_;
  std::size_t mask_ = 0;
  // Positions count up for ever. Pushing is safe up to `limit_`.
  std::size_t head_ = 0;
  std::size_t tail_ = 0;
  std::size_t limit_ = 0;
};

}  // namespace tryst::sim::detail
