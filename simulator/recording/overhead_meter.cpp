#include "recording/overhead_meter.hpp"

#include <algorithm>
#include <numeric>
#include <string_view>

namespace tryst::sim::detail {

std::string overhead_meter::advice(double seconds, std::uint64_t events) const {
  constexpr double patience = 2;
  // Ten times what a unit usually takes. Beyond that, the time has gone on something else.
  constexpr double most_seconds_per_unit = 5e-7;
  constexpr std::array<std::string_view, 6> causes{
      "eager null messages, which creep where there is little lookahead; --nulls lazy sends fewer, "
      "and ",
      "logical processes waiting for each other's messages; ",
      "finding the next safe event, because the model has too little lookahead; ",
      "windows that hold few events, because the model has too little lookahead; ",
      "rollbacks, and on finding global virtual time; ",
      "starting the protocol again for each interval; "};
  std::array<std::uint64_t, causes.size()> efforts{};
  std::copy(efforts_.begin(), efforts_.end(), efforts.begin());
  const std::uint64_t total = std::accumulate(efforts.begin(), efforts.end(), std::uint64_t{0});
  if (seconds < patience || total < 3 * effort_of::event * events / 2 ||
      seconds > static_cast<double>(total) * most_seconds_per_unit) {
    return {};
  }
  const auto largest = std::max_element(efforts.begin(), efforts.end()) - efforts.begin();
  return "most of this run's time is spent on " +
         std::string(causes.at(static_cast<std::size_t>(largest))) +
         "--protocol auto gives the same result sooner";
}

}  // namespace tryst::sim::detail
