#include <algorithm>
#include <stdexcept>
#include <tryst/sim/result.hpp>

namespace tryst::sim {

double optimism_cost::efficiency() const {
  return executed == 0 ? 1 : 1 - static_cast<double>(undone) / static_cast<double>(executed);
}

std::optional<double> sync_cost::null_ratio() const {
  const std::uint64_t overhead = null_messages + requests;
  if (overhead == 0) return 0;
  if (real_messages == 0) return std::nullopt;
  return static_cast<double>(overhead) / static_cast<double>(real_messages);
}

std::optional<double> sync_cost::blocked_share(double wall_seconds) const {
  if (processes.empty() || wall_seconds <= 0) return std::nullopt;
  double blocked = 0;
  for (const process_cost& each : processes) blocked += each.blocked_seconds;
  return std::min(blocked / static_cast<double>(processes.size()) / wall_seconds, 1.0);
}

double placement_result::balance() const {
  std::uint64_t total = 0;
  std::uint64_t most = 0;
  for (const processor_load& each : processors) {
    total += each.events;
    most = std::max(most, each.events);
  }
  return most == 0 ? 1 : static_cast<double>(total) / static_cast<double>(most * processors.size());
}

const estimate& result::estimate_of(std::string_view name) const {
  const auto found = std::find_if(estimates.begin(), estimates.end(),
                                  [&](const estimate& each) { return each.name == name; });
  if (found == estimates.end())
    throw std::out_of_range("there is no estimate of '" + std::string(name) + "'");
  return *found;
}

const node_result& result::node(std::string_view name) const {
  const auto found = std::find_if(nodes.begin(), nodes.end(),
                                  [&](const node_result& each) { return each.name == name; });
  if (found == nodes.end())
    throw std::out_of_range("there is no node named '" + std::string(name) + "'");
  return *found;
}

}  // namespace tryst::sim
