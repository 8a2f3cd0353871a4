#pragma once

#include <tryst/detail/returned.hpp>
#include <tryst/detail/task.hpp>

namespace tryst {

struct run_options {
  /// The default size of a process's stack, in bytes.
  std::size_t stack_size = std::size_t{256} * 1024;
  /// Time passes only while every process is blocked, and then leaps to the next timer.
  bool virtual_time = false;
  /// Replays the schedule that `explore` ran under this seed. Implies virtual time.
  std::optional<std::uint64_t> seed{};
  /// Allows each processor four links, as a transputer had.
  bool transputer = false;
  /// If not empty, a trace that Perfetto opens is written to this path when the run ends.
  std::string trace{};
  /// The most threads that make `blocking` calls at once; further calls queue. 0 is no limit.
  std::size_t blocking_threads = 0;
};

namespace detail {
void run_program(const task& first, const run_options& options);

/// Passes `runner` the task of a run's first process, and returns the result of `function`.
template <class Function, class Runner>
auto with_first_process(Function& function, site where, Runner runner) {
  return with_result_of(function, [&](auto& body) {
    task first(body, where);
    if constexpr (!std::is_function_v<Function>) first.options = options_of(function);
    runner(first);
  });
}
}  // namespace detail

/// Runs `function` as the first process, on the calling thread, and returns its result. Throws
/// what the function throws, or `deadlock` once every process has been unwound.
template <std::invocable Function>
auto run(Function&& function, const run_options& options = {},
         detail::site where = detail::site::here()) {
  return detail::with_first_process(
      function, where, [&](const detail::task& first) { detail::run_program(first, options); });
}

}  // namespace tryst
