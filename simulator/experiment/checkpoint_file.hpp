// The file is the magic line, the format, and a checksum of the rest; then the hashes of the model
// and its settings, the time, and one part from each rank that wrote it. Numbers are little-endian.
#pragma once

#include <string>
#include <tryst/sim/archive.hpp>
#include <vector>

#include "model/time.hpp"

namespace tryst::sim::detail {

inline constexpr std::string_view checkpoint_magic = "tryst checkpoint\n";

struct checkpoint {
  std::uint64_t model = 0;
  std::uint64_t settings = 0;
  tick time = 0;
  std::vector<std::string> parts{};

  void persist(archive& saved) { saved(model, settings, time, parts); }
};

std::string to_file(checkpoint& all);
/// Throws `model_error` unless the file is whole.
checkpoint from_file(std::string_view bytes);

/// Puts the magic line, the format and the checksum before the rest of a file.
std::string sealed(std::string rest);

}  // namespace tryst::sim::detail
