#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace tryst::sim::detail {

/// Simulated time, in units of the run's resolution.
using tick = std::int64_t;

/// A job as it travels: one cache line, with no pointers.
struct job_data {
  static constexpr unsigned number_bits = 40;
  /// In a run that keeps each job's total wait and service, those follow this much of the payload.
  static constexpr std::size_t bytes_before_totals = 16;

  /// The node that made it, then its number there.
  std::uint64_t id;
  tick born;
  /// Which copy it is, of each `route: all` that has not yet been joined.
  std::uint64_t lineage;
  /// Of the maker's name, so that the digest does not depend on the order of the nodes.
  std::uint32_t origin_hash;
  std::uint32_t job_class;
  std::array<std::byte, 32> payload;

  std::uint32_t origin() const noexcept { return static_cast<std::uint32_t>(id >> number_bits); }
  std::uint64_t number() const noexcept { return id & ((std::uint64_t{1} << number_bits) - 1); }
};

}  // namespace tryst::sim::detail
