#pragma once

#include <tryst/sim/file.hpp>

#include "file/csv_store.hpp"

namespace tryst::sim::detail {

struct model_text {
  std::string text;
  std::string path;
};

/// What `load` would parse: a file, standard input or a shipped topology.
model_text find_model(const std::string& path);

/// As `parse`, but the columns of CSV files come from the store.
model_file parse_with(csv_store& tables, std::string_view text, const std::string& path,
                      const load_options& options);

}  // namespace tryst::sim::detail
