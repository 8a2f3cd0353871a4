#include <tryst/sim/file.hpp>

#include "experiment/checkpoint/resuming.hpp"
#include "target.hpp"

namespace {

using namespace tryst::sim;
using namespace detail;

/// A checksum would stop almost any input. So one with no magic line is sealed: as the rest of a
/// file of format 1, or after a `2` as the records of a file of format 2.
std::string sealed(std::string_view input, const network& net) {
  if (input.starts_with(checkpoint_magic)) return std::string(input);
  if (!input.starts_with('2')) {
    checksum sum(input.size());
    sum.add(input);
    return file_start{1, sum.value()}.bytes().append(input);
  }
  checkpoint_heading heading{.time = net.until / 2};
  std::string file = file_start().bytes();
  for (const std::string& each : {to_bytes(heading), std::string(input.substr(1)), std::string()})
    file += make_block(0, file.size(), each);
  return file;
}

}  // namespace

void try_input(std::string_view input) {
  static const model_file file = load(STORED_MODEL);
  static const plan planned(file.model.data(), file.options);
  const std::string bytes = sealed(input, planned.net);
  const byte_source saved{bytes.size(), [&](std::uint64_t place, std::size_t count) {
                            return bytes.substr(place, count);
                          }};
  monitor unwatched;
  simulation run(planned, unwatched);
  resume_from(run, saved, {}, [](const checkpoint_heading& /*found*/) {});
}
