#pragma once

#include <string>

namespace tryst::sim::detail {

struct model_text {
  std::string text;
  std::string path;
};

/// What `load` would parse: a file, standard input or a shipped topology.
model_text find_model(const std::string& path);

}  // namespace tryst::sim::detail
