// A model built in C++: is one line for three tills better than a line for each?
#include <cstdio>
#include <tryst/sim.hpp>

namespace sim = tryst::sim;

namespace {

/// Customers choose one of the lines at random, and each line feeds its own tills.
sim::model shop(std::size_t lines, std::uint64_t tills_each) {
  sim::model made("shop");
  const auto door = made.add("door", sim::source{.interarrival = sim::exponential(1)});
  const auto line =
      made.add("line", lines, sim::server{.service = sim::exponential(1.5), .servers = tills_each});
  const auto street = made.add("street", sim::sink{});
  made.link(door, line);
  made.link(line, street);
  return made;
}

void report(const char* title, const sim::model& network) {
  const sim::run_options options{.until = 400'000, .warmup = 1000, .protocol = "auto"};
  const double exact = sim::check(network, options).nodes[1].exact->mean_response;
  const double simulated = *sim::run(network, options).node("street").mean_response;
  std::printf("%s: %.1f minutes in the shop; theory says %.3f\n", title, simulated, exact);
}

}  // namespace

int main() {
  report("a line for each till", shop(3, 1));
  report("one line for all", shop(1, 3));
}
