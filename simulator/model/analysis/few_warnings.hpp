#pragma once

#include <string>
#include <vector>

namespace tryst::sim::detail {

/// Keeps the first few warnings of one sort, and counts the rest.
class few_warnings {
 public:
  explicit few_warnings(std::vector<std::string>& all) : all_(all) {}

  template <class Describe>
  void add(Describe describe) {
    if (++count_ <= most) all_.push_back(describe());
  }

  void close() {
    if (count_ > most) all_.back() += " (and " + std::to_string(count_ - most) + " more like it)";
  }

 private:
  static constexpr std::size_t most = 3;
  std::vector<std::string>& all_;
  std::size_t count_ = 0;
};

}  // namespace tryst::sim::detail
