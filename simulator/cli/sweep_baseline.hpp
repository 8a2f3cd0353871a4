// Which point of a sweep each point is compared with.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <tryst/sim/experiments.hpp>
#include <vector>

namespace tryst::sim::detail {

class sweep_baseline {
 public:
  /// `choices` are the values of `--baseline`, and `headings` the columns of the grid's axes.
  /// Throws `model_error`.
  sweep_baseline(const grid& points, std::span<const std::string> headings,
                 std::span<const std::string> choices);

  /// Whether there is a baseline.
  bool is_chosen() const noexcept { return !fixed_.empty(); }
  /// The point that has the chosen values, and this point's values on the other axes. With no
  /// choice that is the point itself.
  std::size_t of(std::size_t point) const noexcept;
  /// Whether no later point has the same baseline.
  bool is_last_to_use(std::size_t point) const noexcept;
  /// Such as `servers=2, room=5`.
  const std::string& label() const noexcept { return label_; }

 private:
  struct fixed_axis {
    std::size_t axis;
    /// How many points lie between one of its values and the next.
    std::size_t stride;
    std::size_t size;
    std::size_t chosen;

    std::size_t place_of(std::size_t point) const noexcept { return point / stride % size; }
  };

  void choose(const grid& points, std::span<const std::string> headings, const std::string& choice);

  std::vector<fixed_axis> fixed_;
  std::string label_;
};

}  // namespace tryst::sim::detail
