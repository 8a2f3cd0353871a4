// Puts logical processes on the runtime's processors.
#pragma once

#include <functional>
#include <tryst/tryst.hpp>

#include "protocols/gateway.hpp"
#include "protocols/simulation.hpp"

namespace tryst::sim::detail {

/// A channel if both ends are on one processor, and otherwise a link.
template <class T>
class pipe {
 public:
  pipe(bool local, std::size_t capacity)
      : channel_(local ? std::make_unique<channel<T>>(capacity) : nullptr),
        link_(local ? nullptr : std::make_unique<link<T>>(capacity)),
        in(local ? sender<T>(*channel_) : sender<T>(*link_)),
        out(local ? receiver<T>(*channel_) : receiver<T>(*link_)) {}

 private:
  std::unique_ptr<channel<T>> channel_;
  std::unique_ptr<link<T>> link_;

 public:
  sender<T> in;
  receiver<T> out;
};

/// The way to a link whose receiver is on another rank. Every rank must make the same ones in the
/// same order.
template <class T>
class remote {
 public:
  remote(const simulation& run, std::uint32_t processor, sender<T> into)
      : gateway_(run.to_other_ranks),
        rank_(run.rank_of(processor)),
        address_(gateway_ != nullptr ? gateway_->open(into) : 0) {}

  /// Never waits for the receiver.
  void post(T& value) const { gateway_->post(rank_, address_, value); }

 private:
  gateway* gateway_;
  std::uint32_t rank_;
  gateway::address address_;
};

/// Runs `body` as the first process of a new runtime, on processor 0.
void in_runtime(const std::function<void()>& body, std::optional<std::uint64_t> schedule = {});

inline tryst::host host_of(const run_options& options) noexcept {
  return options.host == host::thread ? tryst::host::thread : tryst::host::fibre;
}

struct process_set {
  std::size_t count;
  /// The processor of each.
  std::function<std::uint32_t(std::size_t)> where;
  std::function<void(std::size_t)> run;
  /// Called on every rank when all the processes of all ranks are blocked. Returns false to give
  /// up.
  std::function<bool()> resolve_stall = []() -> bool {
    throw std::logic_error("the protocol has deadlocked");
  };
};

/// Runs those of this rank, in a runtime of their own, until those of every rank have ended. On one
/// processor, or under a `schedule`, their order repeats.
void run_processes(const simulation& run, const process_set& processes);

/// Collective. `own` has one for each processor of this rank.
ending join_endings(const simulation& run, std::vector<ending> own);

/// Makes a process on each processor, runs them all, and joins their reports. Each
/// `report` must add its own `process_cost`.
template <class Process, class Make>
ending run_on_each_processor(const simulation& run, Make make) {
  std::vector<std::unique_ptr<Process>> processes(run.places.processors);
  const auto itself = [](std::size_t index) { return static_cast<std::uint32_t>(index); };
  run_processes(run, {processes.size(), itself,
                      [&](std::size_t index) { (processes[index] = make(itself(index)))->run(); }});
  std::vector<ending> own;
  for (const auto& each : processes) {
    if (each) each->report(own.emplace_back());
  }
  return join_endings(run, std::move(own));
}

std::string processor_name(std::size_t index);

/// Numbers the links from each processor to each other one, in order of `from` and then `to`.
inline std::uint32_t pair_index(std::uint32_t from, std::uint32_t to,
                                std::uint32_t processors) noexcept {
  return from * (processors - 1) + (to < from ? to : to - 1);
}

}  // namespace tryst::sim::detail
