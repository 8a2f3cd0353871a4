// One event queue and no synchronization: the reference for every other protocol.
#include "protocols/engine.hpp"
#include "protocols/protocol.hpp"

namespace tryst::sim::detail {

ending run_sequential(simulation& run) {
  constexpr std::size_t slice = 4096;
  ending end{.horizon = run.until};
  engine events(run, 0);
  events.start();
  while (events.run_before({*end.horizon, 0}, slice) == slice) {
    if (run.stop_requested() && events.now() + 1 < *end.horizon) {
      end = {status::interrupted, events.now() + 1};
    }
  }
  return end;
}

}  // namespace tryst::sim::detail
