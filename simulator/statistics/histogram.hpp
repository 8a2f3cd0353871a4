#pragma once

#include <algorithm>
#include <bit>
#include <map>
#include <memory>
#include <span>
#include <tryst/sim/archive.hpp>

#include "base/time.hpp"

namespace tryst::sim::detail {

/// Counts lengths of time in 32 buckets to each doubling, so a percentile is within 1.6%, or 3.2%
/// in the first and last bucket. It stores only the doublings seen: never more than 8 KiB.
class histogram {
 public:
  histogram() = default;
  histogram(const histogram& other) { *this = other; }
  histogram(histogram&&) noexcept = default;
  histogram& operator=(const histogram& other);
  histogram& operator=(histogram&&) noexcept = default;
  ~histogram() = default;

  void add(tick length) {
    least_ = std::min(least_, length);
    most_ = std::max(most_, length);
    const std::uint32_t bucket = bucket_of(length);
    if (bucket - first_ >= size_ || counts_[bucket - first_] == full) [[unlikely]] {
      add(bucket, 1);
    } else {
      ++counts_[bucket - first_];
    }
  }

  void add_all(std::span<const tick> lengths);
  void merge(const histogram& other);
  void persist(archive& saved);

  /// The least length that at least `percent` in a hundred do not exceed. There must be some.
  tick percentile(unsigned percent) const;
  bool empty() const noexcept { return size_ == 0; }
  std::size_t bytes() const noexcept { return size_ * sizeof(std::uint32_t); }

 private:
  static constexpr unsigned fine_bits = 5;
  static constexpr std::uint32_t full = ~std::uint32_t{0};

  static std::uint32_t bucket_of(tick length) noexcept {
    const auto bits = static_cast<std::uint64_t>(length);
    const auto shift =
        static_cast<unsigned>(std::bit_width(bits | (1U << fine_bits))) - fine_bits - 1;
    return static_cast<std::uint32_t>((shift << fine_bits) + (bits >> shift));
  }

  void add(std::uint32_t bucket, std::uint64_t count);
  std::uint64_t count_in(std::uint32_t bucket) const;

  std::unique_ptr<std::uint32_t[]> counts_;
  std::uint32_t first_ = 0;
  std::uint32_t size_ = 0;
  tick least_ = never;
  tick most_ = 0;
  /// Counts are narrow to keep them in cache. What does not fit goes here.
  std::unique_ptr<std::map<std::uint32_t, std::uint64_t>> carried_;
};

}  // namespace tryst::sim::detail
