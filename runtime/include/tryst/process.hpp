#pragma once

#include <concepts>
#include <cstddef>
#include <string>
#include <utility>

namespace tryst {

struct process_options {
  /// Shown in reports, errors and traces. `par_for` adds each process's index.
  std::string name{};
  /// In bytes; 0 takes the run's default. Only the pages that the process touches cost memory.
  std::size_t stack_size = 0;
};

/// A function with options, for wherever a process is started:
/// `par(process{"reader", f}, process{{.name = "parser", .stack_size = 1 << 20}, g})`.
template <class Function>
class process {
 public:
  process(process_options options, Function function)
      : options_(std::move(options)), function_(std::move(function)) {}
  /// A template, so that a braced list can only mean options.
  template <std::convertible_to<std::string> Name>
  process(Name name, Function function)
      : process(process_options{.name = std::move(name)}, std::move(function)) {}

  template <class... Arguments>
  requires std::invocable<Function&, Arguments...>
  decltype(auto) operator()(Arguments&&... arguments) {
    return function_(std::forward<Arguments>(arguments)...);
  }

  const process_options& options() const noexcept { return options_; }

 private:
  process_options options_;
  Function function_;
};

}  // namespace tryst
