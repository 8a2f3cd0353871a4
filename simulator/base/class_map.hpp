#pragma once

#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

namespace tryst::sim::detail {

/// A value for each of some classes of job. A model may have thousands of classes, of which one
/// node sees few. This is a flat hash table, since Time Warp copies it with each state it saves.
template <class T>
class class_map {
 public:
  using entry = std::pair<std::uint32_t, T>;

  /// Null if the class has no value.
  const T* find(std::uint32_t job_class) const noexcept {
    const std::uint32_t place = slots_.empty() ? 0 : slots_[slot_of(job_class)];
    return place == 0 ? nullptr : &entries_[place - 1].second;
  }

  /// Adds a value made of the arguments, if the class has none. That may move the other values.
  template <class... Arguments>
  T& find_or_add(std::uint32_t job_class, const Arguments&... arguments) {
    if (2 * entries_.size() >= slots_.size()) grow();
    std::uint32_t& place = slots_[slot_of(job_class)];
    if (place == 0) {
      entries_.emplace_back(std::piecewise_construct, std::tuple(job_class),
                            std::tie(arguments...));
      place = static_cast<std::uint32_t>(entries_.size());
    }
    return entries_[place - 1].second;
  }

  std::size_t size() const noexcept { return entries_.size(); }
  /// In the order in which they were added.
  auto begin() const noexcept { return entries_.begin(); }
  auto end() const noexcept { return entries_.end(); }

 private:
  /// The slot that has the class, or else the free one that it would take.
  std::size_t slot_of(std::uint32_t job_class) const noexcept {
    const std::uint32_t scattered = job_class * 0x9e3779b9U;
    std::size_t slot = (std::uint64_t{scattered} * slots_.size()) >> 32U;
    while (slots_[slot] != 0 && entries_[slots_[slot] - 1].first != job_class)
      slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

  void grow() {
    slots_.assign(slots_.empty() ? 8 : 2 * slots_.size(), 0);
    for (std::uint32_t place = 0; const entry& each : entries_)
      slots_[slot_of(each.first)] = ++place;
  }

  std::vector<entry> entries_;
  /// Places in `entries_`, counted from 1. Their number is a power of 2, and some are always free.
  std::vector<std::uint32_t> slots_;
};

}  // namespace tryst::sim::detail
