#pragma once

#include <iterator>
#include <memory>
#include <optional>
#include <tryst/detail/task.hpp>
#include <vector>

namespace tryst {

/// What a processor runs on.
enum class host : std::uint8_t {
  thread,  ///< An OS thread of its own.
  fibre,   ///< A Boost.Fiber fibre, on the thread that first places a process on it.
};

struct processor_options {
  /// Shown in reports, errors and traces.
  std::string name{};
  /// Pins a thread host to this core.
  std::optional<int> core{};
};

namespace detail {
struct processor_state;
processor_state& state_of(processor& place, site where);
}  // namespace detail

/// A transputer: one scheduler with its own processes, which never migrate. Its host starts at
/// the first placement, and stops when the processor is destroyed or the run ends.
class processor {
 public:
  explicit processor(host kind = host::thread, processor_options options = {});
  processor(processor&&) noexcept = default;
  processor& operator=(processor&&) noexcept = default;
  ~processor() = default;

 private:
  friend detail::processor_state& detail::state_of(processor&, detail::site);
  std::shared_ptr<detail::processor_state> state_;
};

namespace detail {

template <class Function>
struct placed {
  processor* place;
  Function function;
  site where;

  task as_task() {
    task made(function, where);
    made.place = place;
    return made;
  }
};

}  // namespace detail

/// Pairs a function with the processor that is to run it, for `placed_par`.
template <std::invocable Function>
auto on(processor& place, Function function, detail::site where = detail::site::here()) {
  return detail::placed<Function>{&place, std::move(function), where};
}

/// occam's PLACED PAR: like `par`, but each process runs on the processor given to `on`.
template <class First, class... Rest>
void placed_par(detail::placed<First> first, detail::placed<Rest>... rest) {
  const detail::task tasks[] = {first.as_task(), rest.as_task()...};
  detail::run_placed_tasks(tasks, 1 + sizeof...(rest));
}

/// A replicated PLACED PAR: runs `function(i)` on `processors[i % size]` for each `i` from 0 to
/// `count - 1`. The processes share the one function object.
template <class Processors, std::integral Index, std::invocable<Index> Function>
void placed_par_for(Processors& processors, Index count, Function&& function,
                    detail::site where = detail::site::here()) {
  std::vector<processor*> places;
  for (processor& place : processors) places.push_back(&place);
  detail::run_placed_copies(detail::task::replicated<Index>(function, where), detail::copies(count),
                            places);
}

}  // namespace tryst
