// Nanoseconds for each job of an M/M/1 queue at load 0.9, whose server is a process or built in.
#include <cmath>
#include <tryst/sim.hpp>

#include "measure.hpp"

namespace sim = tryst::sim;

int main(int argc, char** argv) {
  const std::string which = argc > 1 ? argv[1] : "";
  bench::require(which == "process" || which == "server",
                 "give 'process' or 'server', and then a protocol if not 'sequential'");
  constexpr long jobs = 10'000'000;
  const sim::duration service = sim::exponential(1);
  const auto serve = [service](sim::process_context& self) {
    for (;;) {
      const sim::job next = self.receive();
      self.hold(self.draw(service));
      self.send(next);
    }
  };

  sim::model mm1;
  const auto source =
      mm1.add("source", sim::source{.interarrival = sim::exponential(1 / 0.9), .jobs = jobs});
  const auto queue =
      mm1.add("queue", which == "process" ? sim::process(serve) : sim::server{.service = service});
  mm1.link(source, queue);
  mm1.link(queue, mm1.add("sink", sim::sink{}));

  bench::print_nanoseconds_each(jobs, [&] {
    const sim::result result = sim::run(mm1, {.protocol = argc > 2 ? argv[2] : "sequential"});
    bench::require(result.node("sink").arrivals == jobs, "jobs were lost");
    bench::require(std::abs(*result.node("queue").mean_response - 10) < 0.5,
                   "the mean response is not 1 / (1 - load)");
  });
}
