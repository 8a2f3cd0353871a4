#pragma once

#include <fmt/format.h>

#include <span>
#include <tryst/sim/result.hpp>

#include "report/text/layout.hpp"

namespace tryst::sim::detail {

/// Calls `visit(label, members)` for each node by itself, but once for all of a large group.
template <class Node, class Visit>
void for_each_row(const std::vector<Node>& nodes, std::span<const group_result> groups,
                  Visit visit) {
  for (std::size_t index = 0; index < nodes.size();) {
    while (!groups.empty() && groups[0].first < index) groups = groups.subspan(1);
    const bool summarised =
        !groups.empty() && groups[0].first == index && groups[0].count > most_members_shown;
    const std::size_t count = summarised ? groups[0].count : 1;
    visit(summarised ? fmt::format("{}[0..{}]", groups[0].name, count - 1) : nodes[index].name,
          std::span(nodes).subspan(index, count));
    index += count;
  }
}

/// The mean of those values that are defined.
class running_mean {
 public:
  void add(std::optional<double> value) noexcept {
    sum_ += value.value_or(0);
    count_ += value ? 1 : 0;
  }
  std::optional<double> mean() const noexcept {
    return count_ > 0 ? std::optional(sum_ / count_) : std::nullopt;
  }

 private:
  double sum_ = 0;
  double count_ = 0;
};

template <class Node, class Figure>
std::optional<double> mean_over(std::span<const Node> members, Figure figure) {
  running_mean all;
  for (const Node& each : members) all.add(figure(each));
  return all.mean();
}

}  // namespace tryst::sim::detail
