#pragma once

#include <algorithm>
#include <span>
#include <tryst/sim/archive.hpp>

#include "base/line_pool.hpp"
#include "base/prefetch.hpp"
#include "base/time.hpp"
#include "statistics/log_buckets.hpp"

namespace tryst::sim::detail {

/// Counts lengths of time in 32 buckets to each doubling, so a percentile is within 1.6%, or 3.2%
/// in the first and last bucket.
///
/// It grows with what it has seen. It stores only the buckets between its extremes, and only as
/// many bytes of each count as the largest needs. The lowest bytes of all the counts lie together,
/// then the next lowest, and so on, so that counting touches the first few cache lines alone.
class histogram {
 public:
  /// Half of the widest bucket, as a share of the lengths in it.
  static constexpr double coarseness = 1.0 / 64;

  histogram() = default;
  histogram(const histogram& other);
  histogram(histogram&& other) noexcept { swap(other); }
  histogram& operator=(histogram other) noexcept {
    swap(other);
    return *this;
  }
  ~histogram() {
    if (!empty()) line_pool::give_back(digits_, bytes());
  }

  [[gnu::always_inline]] void add(tick length, line_pool& pool) {
    least_ = std::min(least_, length);
    most_ = std::max(most_, length);
    const std::uint32_t place = bucket_of(length) - first_;
    if (place >= size_ || digits_[place] == full) [[unlikely]] {
      add(bucket_of(length), 1, pool);
    } else {
      ++digits_[place];
    }
  }

  void add_all(std::span<const tick> lengths, line_pool& pool);
  void merge(const histogram& other, line_pool& pool);
  void persist(archive& saved, line_pool& pool);

  /// For each percentage, in rising order, the least length that at least so many in a hundred do
  /// not exceed. There must be some.
  void find_percentiles(std::span<const unsigned> percents, std::span<tick> out) const;
  bool empty() const noexcept { return size_ == 0; }
  std::size_t bytes() const noexcept { return std::size_t{size_} * width_; }
  void prefetch_counts() const noexcept { prefetch(digits_, size_); }

 private:
  /// Not a character type, so the compiler need not fear that a store to one changes anything else.
  enum class digit : std::uint8_t {};
  friend void operator++(digit& value) noexcept {
    value = static_cast<digit>(static_cast<unsigned>(value) + 1);
  }

  using layout = log_buckets<5>;
  static constexpr digit full{0xff};

  static std::uint32_t bucket_of(tick length) noexcept { return layout::of(length); }

  void swap(histogram& other) noexcept;
  void add(std::uint32_t bucket, std::uint64_t count, line_pool& pool);
  void make_room(std::uint32_t bucket, std::uint64_t count, line_pool& pool);
  std::uint64_t count_in(std::uint32_t bucket) const noexcept;

  tick least_ = never;
  tick most_ = 0;
  digit* digits_ = nullptr;
  std::uint32_t first_ = 0;
  std::uint16_t size_ = 0;
  /// The bytes of each count.
  std::uint16_t width_ = 0;
};

}  // namespace tryst::sim::detail
