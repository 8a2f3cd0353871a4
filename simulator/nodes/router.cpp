#include "nodes/router.hpp"

#include <utility>

namespace tryst::sim::detail {

router::router(const network& net, node_id id)
    : first_(static_cast<std::uint32_t>(net.outputs(id).data() - net.first_output())),
      count_(static_cast<std::uint32_t>(net.outputs(id).size())) {
  if (count_ == 0) return;
  if (const route_table* const table = net.routes.find(id)) {
    rule_ = rule::by_table;
    copies_ = static_cast<std::uint16_t>(table->copies(0));
    return;
  }
  bool to_group = false;
  std::uint32_t carrying = 0;
  for (const output& each : net.outputs(id)) {
    carrying += static_cast<std::uint32_t>(each.carries_jobs);
    to_group = to_group || each.targets > 1;
  }
  const routing route = net.model.nodes[id].route;
  rule_ = count_ == 1 && !to_group                    ? rule::only
          : route == routing::random || carrying == 1 ? rule::drawn
          : route == routing::all                     ? rule::every
                                                      : rule::in_turn;
  copies_ = static_cast<std::uint16_t>(rule_ == rule::every ? carrying : 1);
}

const output& router::next_in_turn(const output* all) noexcept {
  while (!outputs(all)[turn].carries_jobs) turn = (turn + 1) % count_;
  return outputs(all)[std::exchange(turn, (turn + 1) % count_)];
}

}  // namespace tryst::sim::detail
