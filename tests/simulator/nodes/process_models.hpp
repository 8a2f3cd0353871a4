// Small models with a process in them, and the ways to run one.
#pragma once

#include <tryst/sim.hpp>

#include "simulator/support/ways.hpp"

namespace testing::processes {

using namespace tryst::sim;
using times = std::vector<double>;

inline kind process_server(const duration& service, double lookahead = 0) {
  const auto serve = [service](process_context& self) {
    for (;;) {
      const job next = self.receive();
      self.hold(self.draw(service));
      self.send(next);
    }
  };
  return process(serve, {.lookahead = lookahead});
}

/// `in -> p -> out`.
inline model line_from(const source& feed, const kind& middle) {
  model made;
  const nodes in = made.add("in", feed);
  const nodes p = made.add("p", middle);
  made.link(in, p);
  made.link(p, made.add("out", sink{}));
  return made;
}

inline model line(const times& arrivals, const kind& middle) {
  return line_from({.times = arrivals}, middle);
}

inline model mm1(double load) {
  return line_from({.interarrival = exponential(1 / load)}, process_server(exponential(1)));
}

inline result run_alone(const model& network, const run_options& options = {}) {
  return run(network, sequentially(options));
}

inline times departures(const model& network) {
  times seen;
  monitor watcher;
  watcher.on_message = [&](const message_record& each) {
    if (each.to == "out" && each.type == message_type::job) seen.push_back(each.time);
  };
  run(network, sequentially({}), watcher);
  return seen;
}

inline std::vector<run_options> without_rollback(std::vector<run_options> all) {
  std::erase_if(all, [](const run_options& each) { return each.protocol == "time-warp"; });
  return all;
}

/// Every way to run a process that cannot deadlock, on two threads.
inline std::vector<run_options> ways_for_processes(run_options options = {}) {
  std::vector<run_options> all{sequentially(options)};
  options.processors = 2;
  for (const run_options& each : without_rollback(every_live_protocol(options)))
    all.push_back(each);
  return all;
}

template <class Error, class Call>
std::string message_of(Call call) {
  try {
    call();
  } catch (const Error&) {
    return explain_exception();
  }
  return "";
}

}  // namespace testing::processes
