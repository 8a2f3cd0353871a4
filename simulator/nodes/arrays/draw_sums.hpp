// The running sums of some of a stream's draws.
//
// A rank needs one stretch of a stream in each of its slices of time, and learns where that begins
// only when the rank before it says so. So it draws beforehand where its last stretches suggest,
// and adds what is missing later. No result depends on that guess.
#pragma once

#include <optional>

#include "nodes/arrays/worker_group.hpp"
#include "random/sampler.hpp"

namespace tryst::sim::detail {

class draw_sums {
 public:
  explicit draw_sums(const sampler& draws) noexcept : draws_(draws) {}

  /// Forgets its draws, and makes those that the next slice is likely to need.
  void foresee(worker_group& workers);
  /// Makes sure of `count` draws from number `first`. Returns false if their sum might be beyond
  /// the clock.
  bool cover(std::uint64_t first, std::size_t count, worker_group& workers);
  /// Call with how many of those that were last covered the slice has used up.
  void use(std::size_t count) noexcept;

  // These are of the draws that were last covered.

  /// The sum of the first `count`.
  tick sum(std::size_t count) const noexcept { return at(asked_ + count) - at(asked_); }
  /// How few have a sum of at least `wanted`. All of them must.
  std::size_t count_to_reach(tick wanted) const noexcept;

 private:
  tick& at(std::uint64_t number) const noexcept { return sums_[number - base_]; }
  void make_room(std::uint64_t first, std::uint64_t end, buffer_pool& pool);
  /// Makes the draws from `first` up to `end`, which must be just before or just after the others.
  bool add(std::uint64_t first, std::uint64_t end, worker_group& workers);

  sampler draws_;
  /// For m and n from `first_` to `end_`, `at(n) - at(m)` is the sum of the draws from m up to n.
  buffer<tick> sums_;
  std::uint64_t base_ = 0;
  std::uint64_t first_ = 0;
  std::uint64_t end_ = 0;
  /// No draw exceeds it.
  tick longest_ = 0;

  std::uint64_t asked_ = 0;
  std::size_t asked_count_ = 0;
  /// Where the last slice left the stream, if it used these sums.
  std::optional<std::uint64_t> used_to_;
  /// Running means: the draws that other ranks use between two slices, and the error of that.
  std::optional<double> skipped_;
  double error_ = 0;
  bool was_used_ = false;
};

}  // namespace tryst::sim::detail
