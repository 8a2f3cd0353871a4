// The fork, servers and merge of topologies/fork-merge.yaml, written as processes.
//
// Jobs are made at 3, 12, 21 and so on, and take the branches in turn. A branch gets a job every
// 18, so none waits: they leave at 3 + 2, 12 + 10, 21 + 2, 30 + 10 and so on.
#include <cstdio>
#include <tryst/sim.hpp>
#include <vector>

namespace sim = tryst::sim;

namespace {

void deal_out(sim::process_context& self) {
  for (;;) {
    for (std::size_t output = 0; output < self.outputs(); ++output)
      self.send_to(output, self.receive());
  }
}

sim::kind server_taking(double service) {
  const auto serve = [service](sim::process_context& self) {
    for (;;) {
      const sim::job job = self.receive();
      self.hold(service);
      self.send(job);
    }
  };
  return sim::process(serve, {.lookahead = service});
}

/// Jobs from all the inputs come in order of time, so a merge has only to pass them on.
void pass_on(sim::process_context& self) {
  for (;;) self.send(self.receive());
}

sim::model fork_merge(const sim::kind& forking, const sim::kind& quick, const sim::kind& lengthy,
                      const sim::kind& merging) {
  sim::model made("fork-merge");
  const auto source = made.add("source", sim::source{.interarrival = 9, .start = 3, .jobs = 20});
  const auto fork = made.add("fork", forking, {.route = sim::routing::alternate});
  const auto fast = made.add("fast", quick);
  const auto slow = made.add("slow", lengthy);
  const auto merge = made.add("merge", merging);
  const auto sink = made.add("sink", sim::sink{});
  made.link(source, fork);
  made.link(fork, fast);
  made.link(fast, merge);
  made.link(fork, slow);
  made.link(slow, merge);
  made.link(merge, sink);
  return made;
}

void print_departures(const char* title, const sim::model& network,
                      const sim::run_options& options) {
  std::vector<double> times;
  sim::monitor watcher;
  watcher.on_message = [&](const sim::message_record& message) {
    if (message.to == "sink" && message.type == sim::message_type::job)
      times.push_back(message.time);
  };
  sim::run(network, options, watcher);
  std::printf("%-24s", title);
  for (const double time : times) std::printf(" %g", time);
  std::printf("\n");
}

}  // namespace

int main() {
  const sim::model built_in =
      fork_merge(sim::fork{}, sim::server{.service = 2}, sim::server{.service = 10}, sim::merge{});
  const sim::model processes = fork_merge(sim::process(deal_out), server_taking(2),
                                          server_taking(10), sim::process(pass_on));
  print_departures("built-in kinds:", built_in, {.protocol = "sequential"});
  print_departures("processes:", processes, {.protocol = "sequential"});
  print_departures("processes, on 2 threads:", processes,
                   {.protocol = "null-message", .processors = 2});
}
