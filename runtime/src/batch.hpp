#pragma once

#include <tryst/detail/dispatcher.hpp>
#include <tryst/detail/task.hpp>

#include "float_mode.hpp"

namespace tryst::detail {

class group;
struct batch;

/// A batch's place in one of a backlog's lists.
struct batch_hook : list_hook {
  batch* of;
};

/// What all the children of one PAR on a pool share, on whichever workers they are.
struct family {
  std::uint64_t serial;  ///< Unlike its address, unique in the run.
  /// No more of them are to start. This gets there before the errands that cancel the rest.
  std::atomic<bool> is_cancelled{false};
};

/// What every child of one PAR starts with.
struct inheritance {
  std::uint32_t depth = 0;  ///< Counts its ancestors.
  bool high_priority = false;
  float_mode rounding;
  family* pooled = nullptr;  ///< Null unless they are for a pool.
};

/// Children of one group that have not started, and so have no stack and no record. However many
/// they are, they take one place in a ready queue or in a backlog.
struct batch : runnable {
  /// The children are `tasks[i]`, or copies of `*tasks` with index `i`, from `next` up to `end`.
  const task* tasks = nullptr;
  std::size_t next = 0;
  std::size_t end = 0;
  bool replicated = false;
  /// It may be part of a tree that is wider than it is deep.
  bool branches = false;
  bool begun = false;
  /// It is a `lone_child`, which is deleted when its child starts.
  bool is_lone = false;
  inheritance traits;
  group* owner = nullptr;
  std::uint64_t number_base = 0;  ///< Child `i` is process `number_base + i` of its processor.
  batch_hook by_depth;
  batch_hook by_age;

  std::size_t size() const noexcept { return end - next; }

  task child(std::size_t index) const noexcept {
    task work = pattern_of(index);
    work.index = index_of(index);
    return work;
  }

  /// The same in two parts, which saves a copy.
  const task& pattern_of(std::size_t index) const noexcept { return tasks[replicated ? 0 : index]; }
  std::size_t index_of(std::size_t index) const noexcept {
    return replicated ? index : tasks[index].index;
  }
};

/// A batch of one, with its own copy of the task.
struct lone_child : batch {
  task work;
};

}  // namespace tryst::detail
