// The figures of a node by name, as JSON, CSV and `--estimate` know them.
#pragma once

#include <span>
#include <tryst/sim/result.hpp>

namespace tryst::sim::detail {

struct figure {
  std::string_view name;
  /// Exactly one of the four is set. The last two belong to a node as a whole, not to a class.
  double figures::*count = nullptr;
  std::optional<double> figures::*average = nullptr;
  double node_result::*node_count = nullptr;
  std::optional<double> node_result::*node_average = nullptr;
  /// Set for a figure that only some nodes have.
  bool rare_figures::*only_if = nullptr;

  bool is_by_class() const noexcept { return count != nullptr || average != nullptr; }
  std::optional<double> of_class(const figures& part) const {
    return count != nullptr ? part.*count : part.*average;
  }
  void set_class(figures& part, std::optional<double> value) const;
  std::optional<double> of(const node_result& node) const {
    if (is_by_class()) return of_class(node);
    // A node that cannot be blocked still counts in the mean of its group.
    if (only_if != nullptr && !(node.has.*only_if)) return 0;
    return node_count != nullptr ? node.*node_count : node.*node_average;
  }
  void set(node_result& node, std::optional<double> value) const;
};

/// In a model with more classes, the lists of a node's figures leave out the classes that it has
/// not seen. They would take far more room than the rest.
inline constexpr std::size_t most_classes_listed = 500;

/// From `by_class`, unless the run was asked to leave that empty.
class_figures classes_of(const node_result& node);

/// The classes to list for a node, in order.
std::vector<std::size_t> listed_classes(const class_figures& parts);

inline constexpr rare_figures all_rare_figures{true, true, true, true, true, true};

inline bool has_station_figures(rare_figures has) noexcept {
  return has.reneged || has.baulked || has.blocked || has.service_level;
}

/// Those that either has.
inline rare_figures joined(rare_figures a, rare_figures b) noexcept {
  return {a.reneged || b.reneged, a.baulked || b.baulked,
          a.blocked || b.blocked, a.service_level || b.service_level,
          a.loss || b.loss,       a.totals || b.totals};
}

/// The figures that a sink has, or that any other node has.
std::span<const figure> figures_of(bool is_sink, rare_figures has = {});

inline std::span<const figure> figures_of(const node_result& node) {
  return figures_of(node.is_sink, node.has);
}

/// Null unless a node of this sort may have a figure of that name.
const figure* find_figure(bool is_sink, std::string_view name);

/// For a figure, or for `NODE.FIGURE`.
bool names_percentile(std::string_view name);

/// A percentile is read from a histogram. Replications can agree on its bucket, and so hide that
/// error. This widens a half-width by as much as the figure's `value` may be off.
double allowing_for_buckets(double half_width, std::string_view name, double value);

}  // namespace tryst::sim::detail
