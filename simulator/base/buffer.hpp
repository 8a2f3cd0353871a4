#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

namespace tryst::sim::detail {

/// Lends out arrays of words. The last one returned is lent first, while it is still in the cache,
/// and none goes back to the system, which would clear its pages again. Any thread may use it.
class buffer_pool {
 public:
  struct alignas(64) line {
    std::array<std::uint64_t, 8> words;
  };

  /// Of 2 to the power of `order` lines.
  std::unique_ptr<line[]> take(unsigned order);
  void give_back(unsigned order, std::unique_ptr<line[]> lines);

 private:
  std::mutex mutex_;
  std::array<std::vector<std::unique_ptr<line[]>>, 64> free_;
};

/// An array on loan, with no values to begin with.
template <class Word>
class buffer {
 public:
  buffer() = default;
  buffer(buffer_pool& pool, std::size_t least)
      : pool_(&pool),
        order_(static_cast<unsigned>(
            std::bit_width(least * sizeof(Word) / sizeof(buffer_pool::line)))),
        lines_(pool.take(order_)) {}
  buffer(buffer&& other) noexcept = default;
  buffer& operator=(buffer&& other) noexcept {
    std::swap(pool_, other.pool_);
    std::swap(order_, other.order_);
    std::swap(lines_, other.lines_);
    return *this;
  }
  ~buffer() {
    if (lines_) pool_->give_back(order_, std::move(lines_));
  }

  Word* data() const noexcept { return reinterpret_cast<Word*>(lines_.get()); }
  Word& operator[](std::size_t index) const noexcept { return data()[index]; }
  std::size_t capacity() const noexcept {
    return lines_ ? (sizeof(buffer_pool::line) << order_) / sizeof(Word) : 0;
  }

 private:
  buffer_pool* pool_ = nullptr;
  unsigned order_ = 0;
  std::unique_ptr<buffer_pool::line[]> lines_;
};

}  // namespace tryst::sim::detail
