#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "base/cluster.hpp"

namespace tryst::sim::detail {

/// Keeps the first few warnings of one sort, and counts the rest.
class few_warnings {
 public:
  /// `parts` are the ranks that each look at a part of the model.
  explicit few_warnings(std::vector<std::string>& all, cluster& parts = alone())
      : all_(all), parts_(parts) {}

  /// `place` puts the warnings of different parts in order.
  template <class Describe>
  void add(Describe describe, std::uint64_t place = 0) {
    if (++count_ <= most) first_.emplace_back(place, describe());
  }

  /// Collective.
  void close() {
    const std::size_t count = total(parts_, count_);
    if (count == 0) return;
    const auto keep_first = [](list& some, const list& more) {
      some.insert(some.end(), more.begin(), more.end());
      std::ranges::stable_sort(some, {}, &list::value_type::first);
      some.resize(std::min(some.size(), most));
    };
    for (auto& each : combine(parts_, std::move(first_), keep_first))
      all_.push_back(std::move(each.second));
    if (count > most) all_.back() += " (and " + std::to_string(count - most) + " more like it)";
  }

 private:
  using list = std::vector<std::pair<std::uint64_t, std::string>>;
  static constexpr std::size_t most = 3;

  std::vector<std::string>& all_;
  cluster& parts_;
  list first_;
  std::size_t count_ = 0;
};

}  // namespace tryst::sim::detail
