#include "nodes/router.hpp"

#include <utility>

namespace tryst::sim::detail {

router::router(const network& net, node_id id, random_stream stream)
    : count_(static_cast<std::uint32_t>(net.outputs(id).size())), outputs_(net.outputs(id).data()) {
  bool to_group = false;
  for (const output& each : outputs()) {
    carrying_ += static_cast<std::uint32_t>(each.carries_jobs);
    to_group = to_group || each.targets > 1;
  }
  const routing route = net.model.nodes[id].route;
  if (count_ == 1 && !to_group) {
    rule_ = rule::only;
  } else if (count_ > 0) {
    draws_ = std::make_shared<recent_draws>(recent_draws{stream});
    rule_ = route == routing::random || carrying_ == 1 ? rule::drawn
            : route == routing::all                    ? rule::every
                                                       : rule::in_turn;
  }
}

const output& router::next_in_turn() noexcept {
  while (!outputs_[turn].carries_jobs) turn = (turn + 1) % count_;
  return outputs_[std::exchange(turn, (turn + 1) % count_)];
}

}  // namespace tryst::sim::detail
