#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <tryst/detail/site.hpp>
#include <tryst/process.hpp>

namespace tryst {
class processor;
}

namespace tryst::detail {

template <class Function>
const process_options* options_of(const Function& /*function*/) noexcept {
  return nullptr;
}

template <class Function>
const process_options* options_of(const process<Function>& function) noexcept {
  return &function.options();
}

enum class priority : std::uint8_t { inherited, high, low };

/// What a new process is to do. It refers to the function, which its parent keeps alive.
struct task {
  static constexpr std::size_t no_index = ~std::size_t{0};

  task() = default;

  /// Converting the first argument of a variadic call is how that call learns its line.
  template <class Function, class = std::enable_if_t<std::is_invocable_v<Function>>>
  task(Function&& function, site from = site::here()) noexcept : where(from) {
    refer_to(function);
    call = [](const task& self) { static_cast<void>(self.target<Function>()()); };
  }

  /// A task that calls `function(index)`.
  template <class Index, class Function>
  static task replicated(Function& function, site from) noexcept {
    task made;
    made.where = from;
    made.refer_to(function);
    made.call = [](const task& self) {
      static_cast<void>(self.target<Function>()(static_cast<Index>(self.index)));
    };
    return made;
  }

  void (*call)(const task&) = nullptr;
  void (*dispose)(void* function) noexcept = nullptr;  ///< Set if the task owns its function.
  void* function_address = nullptr;
  const process_options* options = nullptr;
  processor* place = nullptr;  ///< Null for the parent's processor.
  std::size_t index = no_index;
  site where{};
  priority level = priority::inherited;

 private:
  template <class Function>
  void refer_to(Function& function) noexcept {
    if constexpr (std::is_function_v<Function>) {
      function_address = reinterpret_cast<void*>(&function);
    } else {
      function_address = const_cast<std::remove_const_t<Function>*>(std::addressof(function));
      options = options_of(function);
    }
  }

  template <class Function>
  std::remove_reference_t<Function>& target() const noexcept {
    return *reinterpret_cast<std::remove_reference_t<Function>*>(function_address);
  }
};

// Each of these runs tasks as processes, and returns when all have ended.

/// Runs `tasks[i]`, or a copy of `*tasks` with index `i`, for each `i` below `count`.
void run_tasks(const task* tasks, std::size_t count, bool replicated);
void run_by_priority(task high, task low);
/// Runs each task at its own place.
void run_placed_tasks(const task* tasks, std::size_t count);
/// Runs `count` copies of a replicated task, dealt in turn to `places`.
void run_placed_copies(task pattern, std::size_t count, std::span<processor* const> places);

template <std::integral Index>
std::size_t copies(Index count) noexcept {
  return count > 0 ? static_cast<std::size_t>(count) : 0;
}

}  // namespace tryst::detail
