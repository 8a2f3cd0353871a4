// Written against release 0.2. It uses much of what that release added to the public API, and
// prints only what it promised.
#include <unistd.h>

#include <array>
#include <iostream>
#include <string>
#include <tryst/sim.hpp>
#include <tryst/sim/protocol.hpp>
#include <tryst/tryst.hpp>

namespace {

namespace sim = tryst::sim;
using namespace std::chrono_literals;

/// The last sender to go closes the link.
void add_up_on_a_pool() {
  tryst::pool workers(2);
  auto ends = tryst::make_link<int>("squares");
  int sum = 0;
  tryst::par(
      [&] {
        const tryst::sender<int> out = std::move(ends.first);
        tryst::par_for(workers, 10, [&](int index) { out.send(index * index); });
      },
      [&] {
        for (const int each : ends.second) sum += each;
      });
  std::cout << sum << '\n';
}

void count_ticks() {
  tryst::ticker clock(10min);
  tryst::channel<void> silent;
  int ticks = 0;
  const bool finished = tryst::with_timeout(35min, [&] {
    for (;;) tryst::alt(tryst::on_tick(clock, [&] { ++ticks; }), tryst::on_receive(silent));
  });
  std::cout << finished << ' ' << tryst::shielded([&] { return ticks; }) << '\n';
}

void talk_through_a_pipe() {
  std::array<int, 2> numbers{};
  if (::pipe(numbers.data()) != 0) return;
  const tryst::descriptor in(numbers[0]);
  const tryst::descriptor out(numbers[1]);
  std::string heard(5, ' ');
  tryst::par([&] { tryst::alt(tryst::on_readable(in, [&] { in.read(heard); })); },
             [&] { out.write("hello"); });
  std::cout << heard << '\n';
}

void with_nulls(sim::logical_process& self) {
  while (!self.finished()) {
    for (sim::output_link& out : self.outputs()) out.send_null(out.lower_bound());
    for (sim::input_link& in : self.inputs()) {
      if (in.empty()) in.receive();
    }
    self.process();
  }
}

void check_tickets(sim::process_context& self) {
  for (;;) {
    const sim::job each = self.receive();
    self.hold(self.draw_for(each, sim::attribute("size", 0.5)));
    self.send(each);
  }
}

/// Jobs come at 0, 1 and 2. The first leaves the desk at 4, when the third takes its place. The
/// second has given up at 3.5. The door takes 2 for each, so their stays are 6 and 8.
void serve_the_impatient() {
  sim::model hall("hall");
  const auto guests = hall.add("guests", sim::source{.times = std::vector<double>{0, 1, 2},
                                                     .attributes = {{"size", 4}},
                                                     .classes = {"early", "late"}});
  const auto desk = hall.add("desk", sim::server{.service = sim::attribute("size"),
                                                 .patience = 2.5,
                                                 .shifts = sim::shifts{{0}, {1}},
                                                 .target_wait = 1});
  const auto door = hall.add("door", sim::process(check_tickets, {.lookahead = 2}));
  hall.link(guests, desk);
  hall.link(desk, door, {.becomes = "seen"});
  hall.link(desk, hall.add("street", sim::sink{}), {.takes = sim::outcome::reneged});
  hall.link(door, hall.add("seats", sim::sink{}), {.classes = {"seen"}});

  sim::add_protocol("with-nulls", with_nulls);
  for (const char* protocol : {"sequential", "deadlock-recovery", "with-nulls"}) {
    sim::monitor watcher;
    std::string gave_up;
    watcher.on_visit = [&](const sim::visit_record& visit) {
      if (visit.outcome == sim::outcome::reneged) gave_up += visit.job + ' ' + visit.job_class;
    };
    const sim::result done = sim::run(
        hall, {.until = 20, .protocol = protocol, .detection = sim::detection::marker}, watcher);
    std::cout << *done.node("seats").mean_response << ' ' << *done.node("street").mean_response
              << ' ' << *done.node("desk").service_level << ' ' << gave_up << '\n';
  }
}

/// With the same random numbers, a delay of 3 adds 3 to every stay.
void compare_two_designs() {
  const auto stay_with = [](double delay) {
    sim::model road;
    const auto cars = road.add("cars", sim::source{.interarrival = 1, .jobs = 20});
    const auto toll = road.add("toll", sim::server{.service = sim::exponential(0.5)});
    road.link(cars, toll);
    road.link(toll, road.add("town", sim::sink{}), {.delay = delay});
    sim::monitor watcher;
    watcher.keep_values = {"town.mean_sojourn"};
    return sim::run(road, {.replications = 4}, watcher).estimate_of("town.mean_sojourn");
  };
  std::cout << *sim::paired_difference(stay_with(3), stay_with(0)).mean << '\n';
}

void follow_a_feed() {
  const sim::model_file file = sim::load("rush-hour");
  sim::adhoc_options method = file.adhoc;
  method.copies = 2;
  method.replications = 2;
  sim::monitor watcher;
  sim::predictor online(file.model, file.options, method, 600, watcher,
                        [](const sim::prediction& made) {
                          std::cout << made.time << " to " << made.intervals.back() << '\n';
                        });
  online.report({.from = 0, .to = 600, .source = "source[0]", .rate = 0.125});
  online.reach(600);
  online.finish();
}

}  // namespace

int main() {
  tryst::run(add_up_on_a_pool, {.blocking_threads = 1});
  tryst::run(count_ticks, {.virtual_time = true});
  tryst::run(talk_through_a_pipe);
  serve_the_impatient();
  compare_two_designs();
  follow_a_feed();
}
