#include "engine/pending_events.hpp"

namespace tryst::sim::detail {

void pending_events::overflow() {
  nodes_.gauge().overflow_links(top().node, jobs_.size() - free_slots_.size(), top().time);
}

std::uint32_t pending_events::new_slot() {
  if ((is_overfull() && !nodes_.gauge().is_left_to_protocol) || jobs_.size() == none) overflow();
  jobs_.emplace_back();
  return static_cast<std::uint32_t>(jobs_.size() - 1);
}

}  // namespace tryst::sim::detail
