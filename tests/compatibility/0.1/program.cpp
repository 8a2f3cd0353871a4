// Written against the first release. It uses much of the public API, and prints only what that
// release promised.
#include <deque>
#include <iostream>
#include <sstream>
#include <tryst/sim.hpp>
#include <tryst/tryst.hpp>

namespace {

namespace sim = tryst::sim;
using namespace std::chrono_literals;

int use_the_runtime() {
  tryst::channel<int> numbers;
  tryst::link<int> sums(1);
  tryst::processor other{tryst::host::fibre};
  const auto produce = [](const tryst::sender<int>& out) {
    tryst::par_for(4, [&](int index) { out.send(index); });
    out.close();
  };
  const auto add_up = [&](const tryst::receiver<int>& in) {
    int sum = 0;
    for (const int each : in) sum += each;
    sums.send(sum);
  };
  tryst::pri_par([&] { produce(numbers); }, [&] { add_up(numbers); });
  int total = 0;
  tryst::placed_par(tryst::on(other, [&] {
    total = tryst::pri_alt(tryst::on_receive(sums, [](int sum) { return sum; }),
                           tryst::skip([] { return -1; }).when(false));
  }));
  const auto began = tryst::now();
  tryst::alt(tryst::after(1h, [] {}));
  return tryst::now() - began == 1h ? total : -1;
}

/// Holds jobs until its next round, and counts their visits in their payloads.
struct collector {
  sim::duration round;
  std::deque<sim::job> held{};

  void on_arrival(sim::node_context& context, sim::job job) {
    job.set(job.get<int>() + 1);
    if (held.empty()) context.set_timer(context.draw(round));
    held.push_back(job);
  }

  void on_timer(sim::node_context& context, std::uint64_t /*tag*/) {
    for (const sim::job& each : held) context.send_to(each.get<int>() < 2 ? 0 : 1, each, 1);
    held.clear();
  }

  void persist(sim::archive& saved) { saved(held); }
};

void use_the_simulator() {
  sim::model post("post");
  const auto letters =
      post.add("letters", sim::source{.interarrival = sim::exponential(2), .jobs = 50});
  const auto desks =
      post.add("desk", 2, sim::server{.service = sim::uniform(1, 2).shifted(0.5), .room = 9});
  const auto van = post.add(
      "van", sim::custom(collector{sim::gamma(2, 3)}, {.name = "collector", .lookahead = 1}));
  const auto homes = post.add("homes", sim::sink{}, {.processor = 1});
  post.link(letters, desks, {.delay = 0.5});
  post.link(desks, van);
  post.link(van, desks[0]);
  post.link(van, homes);
  sim::monitor watcher;
  for (const char* protocol : {"sequential", "null-message", "window", "time-warp"}) {
    const sim::result done =
        sim::run(post, {.seed = 3, .protocol = protocol, .processors = 2}, watcher);
    std::cout << std::hex << done.digest << std::dec << ' ' << done.events << ' '
              << *done.node("homes").mean_response << '\n';
  }

  const sim::model_file file =
      sim::load("mm1", {.params = {{"load", "0.5"}}, .run = {{"until", "2000"}}});
  std::cout << sim::check(file.model, file.options).nodes[1].exact->mean_response << ' '
            << sim::compare(file.model, file.options, watcher).digests_agree() << '\n';
  const sim::result repeated = sim::run(file.model, {.until = 500, .replications = 3});
  std::ostringstream report;
  sim::write_json(report, repeated);
  std::cout << *repeated.estimate_of("queue.mean_wait").half_width << ' ' << report.view().front()
            << '\n';
}

}  // namespace

int main() {
  std::cout << tryst::run(use_the_runtime, {.virtual_time = true}) << '\n';
  use_the_simulator();
}
