#pragma once

#include <bit>
#include <tryst/sim/stamp.hpp>
#include <vector>

namespace tryst::sim::detail {

/// Finds the input that holds the earliest message, without looking at all of them each time. Of
/// two with one time, it is the one written first: a null there may yet be followed by a job at
/// that very time, and such a job would go first.
class input_order {
 public:
  struct entry {
    tick time = never;
    /// The stamp's rank, and then the input's index.
    std::uint64_t tie = 0;

    std::uint32_t index() const noexcept { return static_cast<std::uint32_t>(tie); }
    bool operator<(const entry& other) const noexcept {
      return time != other.time ? time < other.time : tie < other.tie;
    }
  };

  /// At first no input holds anything.
  explicit input_order(std::size_t inputs = 0)
      : leaves_(std::bit_ceil(inputs)), tree_(2 * leaves_) {}

  /// `time` is `end_of_time` for an input that holds nothing.
  [[gnu::always_inline]] void set(std::uint32_t input, stamp time) noexcept {
    entry winner{time.time, std::uint64_t{time.rank} << 32U | input};
    for (std::size_t at = leaves_ + input; (tree_[at] = winner, at > 1); at /= 2)
      winner = std::min(winner, tree_[at ^ 1U]);
  }

  const entry& earliest() const noexcept { return tree_[1]; }

 private:
  /// A tournament. The leaves are the inputs, and each other node holds its earlier child.
  std::size_t leaves_;
  std::vector<entry> tree_;
};

}  // namespace tryst::sim::detail
