// The space-time memory: each link's observations, by the period that they apply to.
//
// It changes only between rounds, so within one any thread may read it, and what a reader sees does
// not depend on who was quicker. Each rank holds only the links that its own processes read.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "experiment/adhoc/consensus.hpp"

namespace tryst::sim::detail {

class space_time {
 public:
  struct record {
    std::size_t period;
    std::size_t link;
    /// Which of the link's writers.
    std::size_t writer;
    /// Empty to withdraw what it wrote, if anything.
    std::optional<flow> value;
  };

  /// `writers` is by link, and 0 for one that is not to be held. It keeps the latest `depth`
  /// periods.
  space_time(const std::vector<std::size_t>& writers, bool is_iterative, std::size_t depth);

  /// It does nothing if the link is not held.
  void write(const record& written);
  /// Call after a round's writes.
  void settle();

  const consensus& read(std::size_t period, std::size_t link) const noexcept;
  /// That of the period, or if it is empty the last before it that is not.
  const consensus& latest(std::size_t period, std::size_t link) const noexcept;

 private:
  static constexpr std::uint32_t not_held = ~std::uint32_t{0};

  struct cell {
    std::size_t period;
    /// By writer.
    std::vector<std::optional<flow>> observed;
    consensus agreed{};
    bool has_changed = false;
  };

  std::size_t place_of(std::size_t period, std::size_t link) const noexcept {
    return held_as_[link] * depth_ + period % depth_;
  }

  double tolerance(std::size_t writers);

  bool is_iterative_;
  std::size_t depth_;
  /// By link: its place among those that are held, or `not_held`.
  std::vector<std::uint32_t> held_as_;
  std::vector<cell> cells_;
  /// The places of the cells that have changed in this round.
  std::vector<std::size_t> changed_;
  /// By number of writers. A quantile takes long.
  std::map<std::size_t, double> tolerances_;
  consensus nobody_;
};

}  // namespace tryst::sim::detail
