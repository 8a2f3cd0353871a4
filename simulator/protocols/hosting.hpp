// Puts logical processes on the runtime's processors.
#pragma once

#include <functional>
#include <tryst/tryst.hpp>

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

/// Runs `body` as the first process of a new runtime, on processor 0.
void in_runtime(const std::function<void()>& body);
/// The same for logical processes. On one processor, or under a `schedule`, their order repeats.
void in_runtime(const simulation& run, const std::function<void()>& body);

/// Runs `process(i)` on processor `where(i)` for each `i` below `count`, and waits for them all.
void run_placed(const simulation& run, std::size_t count,
                const std::function<std::uint32_t(std::size_t)>& where,
                const std::function<void(std::size_t)>& process);

/// Makes a process on each processor, runs them all, and has each add its report to the ending.
template <class Process, class Make>
ending run_on_each_processor(const simulation& run, Make make) {
  std::vector<std::unique_ptr<Process>> processes(run.places.processors);
  const auto itself = [](std::size_t index) { return static_cast<std::uint32_t>(index); };
  const auto process = [&](std::size_t index) { (processes[index] = make(itself(index)))->run(); };
  in_runtime(run, [&] { run_placed(run, processes.size(), itself, process); });
  ending end;
  for (const auto& each : processes) each->report(end);
  return end;
}

std::string processor_name(std::size_t index);

/// Numbers the links from each processor to each other one, in order of `from` and then `to`.
inline std::uint32_t pair_index(std::uint32_t from, std::uint32_t to,
                                std::uint32_t processors) noexcept {
  return from * (processors - 1) + (to < from ? to : to - 1);
}

}  // namespace tryst::sim::detail
