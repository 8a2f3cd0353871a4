#pragma once

#include <tryst/sim/file.hpp>

#include "base/cluster.hpp"
#include "file/csv_store.hpp"

namespace tryst::sim::detail {

struct model_text {
  std::string text;
  std::string path;
};

/// What `load` would parse: a file, standard input or a shipped topology.
model_text find_model(const std::string& path);

/// Asks for only this rank's part of a model (`model/model_part.hpp`). The model is whole all the
/// same if it has too few nodes, or if it names most of them one by one.
struct parting {
  cluster& ranks;
  std::size_t least_nodes;
  /// Each rank has a slice of every group, and not one slice of all the nodes.
  bool by_group = true;
};

/// As `parse`, but the columns of CSV files come from the store.
model_file parse_with(csv_store& tables, std::string_view text, const std::string& path,
                      const load_options& options, const parting* part = nullptr);

}  // namespace tryst::sim::detail
