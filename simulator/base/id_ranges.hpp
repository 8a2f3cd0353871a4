#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace tryst::sim::detail {

/// A set of numbers that mostly come in runs. A loop over it gives them in rising order.
class id_ranges {
 public:
  struct range {
    std::uint32_t first;
    std::uint32_t end;
    /// How many numbers the ranges before it have.
    std::uint32_t before;
  };

  class iterator {
   public:
    iterator(const range* at, const range* end) noexcept
        : at_(at), end_(end), id_(at != end ? at->first : 0) {}

    std::uint32_t operator*() const noexcept { return id_; }
    iterator& operator++() noexcept {
      if (++id_ == at_->end && ++at_ != end_) id_ = at_->first;
      return *this;
    }
    bool operator!=(const iterator& other) const noexcept { return at_ != other.at_; }

   private:
    const range* at_;
    const range* end_;
    std::uint32_t id_;
  };

  id_ranges() = default;
  /// All the numbers below `end`.
  explicit id_ranges(std::uint32_t end) { add(0, end); }

  /// They must come after all that it has.
  void add(std::uint32_t first, std::uint32_t end) {
    if (first == end) return;
    if (ranges_.empty() || ranges_.back().end != first) ranges_.push_back({first, first, size()});
    ranges_.back().end = end;
  }

  iterator begin() const noexcept { return {ranges_.data(), ranges_.data() + ranges_.size()}; }
  iterator end() const noexcept {
    return {ranges_.data() + ranges_.size(), ranges_.data() + ranges_.size()};
  }
  /// No two of them touch.
  std::span<const range> ranges() const noexcept { return ranges_; }
  std::uint32_t size() const noexcept {
    return ranges_.empty() ? 0 : ranges_.back().before + ranges_.back().end - ranges_.back().first;
  }

  bool contains(std::uint32_t id) const noexcept {
    const range* const found = reaching(id);
    return found != ranges_.data() + ranges_.size() && found->first <= id;
  }
  /// How many of its numbers are less than this one, which it must have.
  std::uint32_t index_of(std::uint32_t id) const noexcept {
    const range* const found = reaching(id);
    return found->before + id - found->first;
  }

 private:
  /// The first range that ends after the number.
  const range* reaching(std::uint32_t id) const noexcept {
    return std::partition_point(ranges_.data(), ranges_.data() + ranges_.size(),
                                [id](const range& each) { return each.end <= id; });
  }

  std::vector<range> ranges_;
};

}  // namespace tryst::sim::detail
