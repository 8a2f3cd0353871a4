// A row's `setup` is a hash of all that decides the row, by which a resumed sweep knows its own.
#pragma once

#include <tryst/sim/file.hpp>

namespace tryst::sim::detail {

struct sweep_setup {
  explicit sweep_setup(const model_file& point);

  std::uint64_t hash() const;

  /// Says what differs between this and the setup of a row, whose cells are given by column. Empty
  /// if that cannot be told.
  std::string difference_from(const std::map<std::string, std::string>& row) const;

  std::uint64_t model_hash;
  std::map<std::string, double> params;
  run_options options;
};

}  // namespace tryst::sim::detail
