#pragma once

#include <tryst/sim/file.hpp>
#include <tryst/sim/run.hpp>

#include "file/model_text.hpp"

namespace tryst::sim::detail {

/// A model file that the ranks share out among them if it is large, and that each holds whole if
/// it is small or if its run needs that.
class shared_model {
 public:
  using reader = std::function<model_file(const parting*)>;

  /// A model is large if it has at least this many nodes, and `least_size` nodes and links.
  struct threshold {
    std::size_t least_nodes = 8192;
    std::size_t least_size = 400'000;
  };

  /// Collective. `read` parses the file, whole if it is given null.
  shared_model(cluster& world, reader read, threshold large);

  const model_file& file() const noexcept { return *file_; }

  /// Collective. If the model is large and must be read again whole, the result has a warning.
  result run(monitor& watcher);

 private:
  void read_again(const parting* how);

  reader read_;
  std::optional<model_file> file_;
};

}  // namespace tryst::sim::detail
