// The readers of a model file's sections, and what they hand on to each other.
#pragma once

#include <tryst/sim/file.hpp>

#include "file/model_text.hpp"
#include "file/reading.hpp"

namespace tryst::sim::detail {

/// Where each part of the model was written, for the errors that are found later.
struct model_places {
  std::vector<place> groups;
  /// The first link that each entry made, in order.
  std::vector<std::pair<std::size_t, place>> links;
  std::map<std::string, place, std::less<>> options;

  void note_options(const value& section);
};

struct named_nodes {
  /// Empty if the node had an error, so that links to it are passed over quietly.
  std::optional<nodes> members;
  bool indexed = false;
};

using node_names = std::unordered_map<std::string, named_nodes>;

/// Defines the parameters in `file`, and returns them. `overrides` are values from `--set`.
std::map<std::string, double> read_params(reading& file, const value* section,
                                          const std::map<std::string, const value*>& overrides);

node_names read_nodes(reading& file, const value& section, const kind_registry& kinds, model& into,
                      model_places& places, const parting* part);

void read_links(reading& file, const value& section, const node_names& names, model& into,
                model_places& places);

run_options read_run(reading& file, const value& section, model_places& places);

adhoc_options read_adhoc(reading& file, const value& section, const node_names& names,
                         model_places& places);

/// A link's or a run's `capacity`.
std::optional<std::uint32_t> read_capacity(map_reader& keys);

}  // namespace tryst::sim::detail
