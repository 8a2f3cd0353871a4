// The tryst program with a node kind of our own. Try: ferry run ferry.yaml
#include <tryst/sim.hpp>
#include <vector>

namespace sim = tryst::sim;

namespace {

/// Gathers jobs, and sails when it is full or its first passenger has waited long enough.
struct ferry {
  std::uint64_t seats;
  double patience;
  double crossing;
  std::vector<sim::job> aboard{};
  std::uint64_t sailings = 0;

  void on_arrival(sim::node_context& context, sim::job passenger) {
    if (aboard.empty()) context.set_timer(patience, sailings);
    aboard.push_back(passenger);
    if (aboard.size() == seats) sail(context);
  }

  /// A timer cannot be cancelled, so its tag tells whether that sailing has already left.
  void on_timer(sim::node_context& context, std::uint64_t sailing) {
    if (sailing == sailings) sail(context);
  }

  /// What a checkpoint must keep.
  void persist(sim::archive& saved) { saved(aboard, sailings); }

  void sail(sim::node_context& context) {
    for (const sim::job& passenger : aboard) context.send(passenger, crossing);
    aboard.clear();
    ++sailings;
  }
};

sim::kind read_ferry(sim::settings& keys) {
  keys.require("seats");
  const ferry empty{.seats = keys.count("seats").value_or(1),
                    .patience = keys.number("patience").value_or(0),
                    .crossing = keys.number("crossing").value_or(0)};
  if (empty.seats == 0) throw sim::setting_error("seats", "a ferry needs at least one seat");
  if (empty.patience < 0) throw sim::setting_error("patience", "'patience' cannot be negative");
  if (empty.crossing < 0) throw sim::setting_error("crossing", "'crossing' cannot be negative");
  return sim::custom(empty, {.name = "ferry", .lookahead = empty.crossing});
}

}  // namespace

int main(int argc, char** argv) {
  sim::kind_registry kinds;
  kinds.add("ferry", read_ferry);
  return sim::command_line(argc, argv, kinds);
}
