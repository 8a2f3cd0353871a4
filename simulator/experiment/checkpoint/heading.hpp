// What a checkpoint says of the run that it was saved from.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <tryst/sim/archive.hpp>

#include "experiment/visit_sink.hpp"
#include "model/network.hpp"

namespace tryst::sim::detail {

/// What is behind the hashes. It serves only to explain a refusal.
struct checkpoint_details {
  std::string model_name;
  /// Values as text, by name.
  std::map<std::string, std::string> settings;
  std::map<std::string, std::string> params;
  /// A hash of each node or group, by name. Empty if there are very many.
  std::map<std::string, std::uint64_t> nodes;

  void persist(archive& saved) { saved(model_name, settings, params, nodes); }
};

struct checkpoint_heading {
  std::uint64_t model = 0;
  std::uint64_t settings = 0;
  tick time = 0;
  std::optional<checkpoint_details> details{};
  /// If the run has records: how far they had come.
  std::optional<records_mark> records{};

  void persist(archive& saved) { saved(model, settings, time, details, records); }
};

/// All but the time, and how far the records have come.
checkpoint_heading heading_for(const network& net, bool has_records);

/// Throws a `model_error` that says what differs, unless the two are of the same run.
void require_same_run(const checkpoint_heading& found, const checkpoint_heading& expected,
                      const network& net);

}  // namespace tryst::sim::detail
