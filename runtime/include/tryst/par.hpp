#pragma once

#include <tryst/detail/task.hpp>

namespace tryst {

/// occam's PAR: runs each function as a process on this processor, and returns when all have
/// ended. If one throws, the others are cancelled, and the first exception leaves `par`.
template <std::invocable... Functions>
void par(const detail::task& first, Functions&&... rest) {
  const detail::task tasks[] = {first, detail::task(rest, first.where)...};
  detail::run_tasks(tasks, 1 + sizeof...(rest), false);
}

/// A replicated PAR: runs `function(i)` for each `i` from 0 to `count - 1`.
template <std::integral Index, std::invocable<Index> Function>
void par_for(Index count, Function&& function, detail::site where = detail::site::here()) {
  const detail::task pattern = detail::task::replicated<Index>(function, where);
  detail::run_tasks(&pattern, detail::copies(count), true);
}

/// occam's PRI PAR. While a high-priority process is ready, its processor resumes no low one.
/// Children inherit their parent's priority.
inline void pri_par(const detail::task& high, const detail::task& low) {
  detail::run_by_priority(high, low);
}

}  // namespace tryst
