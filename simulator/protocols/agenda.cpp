#include "protocols/agenda.hpp"

#include <fmt/format.h>

namespace tryst::sim::detail {

void agenda::overflow() {
  run_.gauge.overflow(fmt::format("on links such as that to '{}'", run_.net.name_of(top().node)),
                      jobs_.size() - free_slots_.size(), run_.net.time.to_units(top().time));
}

std::uint32_t agenda::new_slot() {
  if ((is_overfull() && !run_.gauge.is_left_to_protocol) || jobs_.size() == none) overflow();
  jobs_.emplace_back();
  return static_cast<std::uint32_t>(jobs_.size() - 1);
}

}  // namespace tryst::sim::detail
