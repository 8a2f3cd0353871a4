#include "statistics/histogram.hpp"

#include <array>
#include <bit>
#include <vector>

namespace tryst::sim::detail {

histogram::histogram(const histogram& other)
    : least_(other.least_),
      most_(other.most_),
      first_(other.first_),
      size_(other.size_),
      width_(other.width_) {
  if (empty()) return;
  digits_ = static_cast<digit*>(line_pool::of(other.digits_, bytes()).take(bytes()));
  std::copy_n(other.digits_, bytes(), digits_);
}

void histogram::swap(histogram& other) noexcept {
  std::swap(least_, other.least_);
  std::swap(most_, other.most_);
  std::swap(digits_, other.digits_);
  std::swap(first_, other.first_);
  std::swap(size_, other.size_);
  std::swap(width_, other.width_);
}

std::uint64_t histogram::count_in(std::uint32_t bucket) const noexcept {
  const std::uint32_t place = bucket - first_;
  std::uint64_t count = 0;
  for (std::size_t byte = place < size_ ? width_ : 0; byte-- > 0;)
    count = count << 8U | static_cast<std::uint64_t>(digits_[byte * size_ + place]);
  return count;
}

void histogram::add(std::uint32_t bucket, std::uint64_t count, line_pool& pool) {
  count += count_in(bucket);
  if (bucket - first_ >= size_ || static_cast<unsigned>(std::bit_width(count)) > 8U * width_)
    make_room(bucket, count, pool);
  for (std::size_t byte = 0; byte < width_; ++byte, count >>= 8U)
    digits_[byte * size_ + (bucket - first_)] = static_cast<digit>(count & 0xffU);
}

/// The sizes are few, so that one node can use what another has outgrown.
void histogram::make_room(std::uint32_t bucket, std::uint64_t count, line_pool& pool) {
  constexpr std::uint32_t step = 128;
  // The buckets in use, from `low` up to `high`.
  std::uint32_t low = first_;
  std::uint32_t high = first_ + size_;
  while (low < high && count_in(low) == 0) ++low;
  while (low < high && count_in(high - 1) == 0) --high;
  const std::uint32_t from = low < high ? std::min(low, bucket) : bucket;
  const std::uint32_t span = std::max(high, bucket + 1) - from;
  const std::uint32_t size = std::max(2 * step, (span + step - 1) / step * step);

  histogram wider;
  const auto width =
      std::max<unsigned>({(static_cast<unsigned>(std::bit_width(count)) + 7) / 8, width_, 1});
  wider.digits_ = static_cast<digit*>(pool.take(std::size_t{size} * width));
  wider.size_ = static_cast<std::uint16_t>(size);
  wider.width_ = static_cast<std::uint16_t>(width);
  wider.first_ = from - std::min(from, (size - span) / 2);
  wider.least_ = least_;
  wider.most_ = most_;
  std::fill_n(wider.digits_, wider.bytes(), digit{});
  for (std::size_t byte = 0; byte < width_ && low < high; ++byte) {
    std::copy_n(&digits_[byte * size_ + (low - first_)], high - low,
                &wider.digits_[byte * size + (low - wider.first_)]);
  }
  swap(wider);
}

void histogram::add_all(std::span<const tick> lengths, line_pool& pool) {
  tick least = least_;
  tick most = most_;
  // Some CPUs hold back every load until the stores before it have their addresses, so several
  // lengths are read before any is counted.
  std::array<std::uint32_t, 4> buckets{};
  for (; lengths.size() >= buckets.size(); lengths = lengths.subspan(buckets.size())) {
#pragma GCC unroll 4
    for (std::size_t at = 0; at < buckets.size(); ++at) {
      least = std::min(least, lengths[at]);
      most = std::max(most, lengths[at]);
      buckets[at] = bucket_of(lengths[at]);
    }
#pragma GCC unroll 4
    for (const std::uint32_t bucket : buckets) {
      if (bucket - first_ < size_ && digits_[bucket - first_] != full) [[likely]] {
        ++digits_[bucket - first_];
      } else {
        add(bucket, 1, pool);
      }
    }
  }
  least_ = least;
  most_ = most;
  for (const tick length : lengths) add(length, pool);
}

void histogram::merge(const histogram& other, line_pool& pool) {
  least_ = std::min(least_, other.least_);
  most_ = std::max(most_, other.most_);
  for (std::uint32_t bucket = other.first_; bucket < other.first_ + other.size_; ++bucket) {
    if (const std::uint64_t count = other.count_in(bucket); count > 0) add(bucket, count, pool);
  }
}

void histogram::persist(archive& saved, line_pool& pool) {
  std::vector<std::pair<std::uint32_t, std::uint64_t>> filled;
  for (std::uint32_t bucket = first_; bucket < first_ + size_; ++bucket) {
    if (count_in(bucket) > 0) filled.emplace_back(bucket, count_in(bucket));
  }
  saved(least_, most_, filled);
  if (!saved.is_reading()) return;
  for (const auto& [bucket, count] : filled) {
    if (count > 0) add(std::min(bucket, bucket_of(never)), count, pool);
  }
}

void histogram::find_percentiles(std::span<const unsigned> percents, std::span<tick> out) const {
  const std::uint32_t lowest = bucket_of(least_);
  const std::uint32_t highest = bucket_of(most_);
  wide total = 0;
  for (std::uint32_t bucket = lowest; bucket <= highest; ++bucket) total += count_in(bucket);
  std::uint32_t bucket = lowest;
  wide seen = count_in(bucket);
  for (std::size_t at = 0; at < percents.size(); ++at) {
    for (const wide wanted = (total * percents[at] + 99) / 100; seen < wanted;)
      seen += count_in(++bucket);
    // The extremes are known exactly, which makes constant durations come out exact.
    out[at] = bucket == highest  ? most_
              : bucket == lowest ? least_
                                 : layout::start(bucket) + layout::width(bucket) / 2;
  }
}

}  // namespace tryst::sim::detail
