#include "statistics/histogram.hpp"

#include <array>
#include <vector>

namespace tryst::sim::detail {

histogram& histogram::operator=(const histogram& other) {
  if (this == &other) return *this;
  counts_ = std::make_unique_for_overwrite<std::uint32_t[]>(other.size_);
  std::copy_n(other.counts_.get(), other.size_, counts_.get());
  carried_ = other.carried_
                 ? std::make_unique<std::map<std::uint32_t, std::uint64_t>>(*other.carried_)
                 : nullptr;
  first_ = other.first_;
  size_ = other.size_;
  least_ = other.least_;
  most_ = other.most_;
  return *this;
}

void histogram::add(std::uint32_t bucket, std::uint64_t count) {
  if (bucket - first_ >= size_) {
    constexpr std::uint32_t doubling = 1U << fine_bits;
    const std::uint32_t start = bucket / doubling * doubling;
    const std::uint32_t first = empty() ? start : std::min(first_, start);
    const std::uint32_t size = std::max(first_ + size_, start + doubling) - first;
    auto wider = std::make_unique<std::uint32_t[]>(size);
    if (!empty()) std::copy_n(counts_.get(), size_, wider.get() + (first_ - first));
    counts_ = std::move(wider);
    first_ = first;
    size_ = size;
  }
  std::uint32_t& narrow = counts_[bucket - first_];
  if (count <= full - narrow) {
    narrow += static_cast<std::uint32_t>(count);
    return;
  }
  if (!carried_) carried_ = std::make_unique<std::map<std::uint32_t, std::uint64_t>>();
  (*carried_)[bucket] += count + narrow;
  narrow = 0;
}

void histogram::add_all(std::span<const tick> lengths) {
  // In locals, which a store to a count cannot be taken to change.
  tick least = least_;
  tick most = most_;
  std::uint32_t* counts = counts_.get();
  std::uint32_t first = first_;
  std::uint32_t size = size_;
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
      if (bucket - first < size && counts[bucket - first] != full) [[likely]] {
        ++counts[bucket - first];
        continue;
      }
      add(bucket, 1);
      counts = counts_.get();
      first = first_;
      size = size_;
    }
  }
  least_ = least;
  most_ = most;
  for (const tick length : lengths) add(length);
}

std::uint64_t histogram::count_in(std::uint32_t bucket) const {
  const std::uint64_t narrow = counts_[bucket - first_];
  return carried_ && carried_->contains(bucket) ? narrow + carried_->at(bucket) : narrow;
}

void histogram::merge(const histogram& other) {
  least_ = std::min(least_, other.least_);
  most_ = std::max(most_, other.most_);
  for (std::uint32_t bucket = other.first_; bucket < other.first_ + other.size_; ++bucket) {
    add(bucket, other.count_in(bucket));
  }
}

void histogram::persist(archive& saved) {
  std::vector<std::pair<std::uint32_t, std::uint64_t>> filled;
  for (std::uint32_t bucket = first_; bucket < first_ + size_; ++bucket) {
    if (count_in(bucket) > 0) filled.emplace_back(bucket, count_in(bucket));
  }
  saved(least_, most_, filled);
  if (!saved.is_reading()) return;
  for (const auto& [bucket, count] : filled) add(std::min(bucket, bucket_of(never)), count);
}

tick histogram::percentile(unsigned percent) const {
  const std::uint32_t lowest = bucket_of(least_);
  const std::uint32_t highest = bucket_of(most_);
  wide total = 0;
  for (std::uint32_t bucket = lowest; bucket <= highest; ++bucket) total += count_in(bucket);
  std::uint32_t bucket = lowest;
  for (wide seen = count_in(bucket); seen * 100 < total * percent;) seen += count_in(++bucket);
  // The extremes are known exactly, which makes constant durations come out exact.
  if (bucket == highest) return most_;
  if (bucket == lowest) return least_;
  const unsigned shift = std::max(bucket >> fine_bits, 1U) - 1;
  const tick start = static_cast<tick>(bucket - (shift << fine_bits)) << shift;
  return start + (tick{1} << shift) / 2;
}

}  // namespace tryst::sim::detail
