#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <tryst/sim/result.hpp>
#include <vector>

#include "statistics/figures.hpp"

namespace tryst::sim::detail {

/// The value that each replication gave to some figures. Only those that are named take memory.
class kept_values {
 public:
  /// A name that is no figure of the model is passed over.
  explicit kept_values(const std::vector<std::string>& names);

  /// Call it for every replication in order. One that was lost has no nodes.
  void add(const result& replication);
  void move_to(std::vector<estimate>& estimates);

 private:
  struct kept_figure {
    /// Null until a replication has shown where the figure is.
    const figure* what = nullptr;
    std::size_t node = 0;
    std::optional<std::size_t> job_class{};
    std::vector<std::optional<double>> values{};
  };

  void locate(const result& replication);

  std::map<std::string, kept_figure> by_name_;
  bool is_located_ = false;
};

}  // namespace tryst::sim::detail
