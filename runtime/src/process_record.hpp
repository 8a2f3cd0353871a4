#pragma once

#include <exception>
#include <string>
#include <tryst/detail/dispatcher.hpp>
#include <tryst/detail/task.hpp>

#include "batch.hpp"
#include "stack_pool.hpp"

namespace tryst::detail {

class group;
class host_loop;
struct process_record;

/// Whoever started a process, and must hear of its end. It is told on the process's processor.
class guardian {
 public:
  virtual void child_ended(process_record& child, std::exception_ptr failure,
                           bool by_cancellation) noexcept = 0;

 protected:
  ~guardian() = default;
};

/// What a process is blocked on, for reports and for telling idleness from deadlock. A quick wait
/// has no note: its lone offer says it all.
struct wait_note : list_hook {
  process_record* owner = nullptr;
  const char* what = nullptr;  ///< In words, if there are no offers.
  offer* offers = nullptr;
  std::size_t count = 0;
  site where{};
  bool external = false;  ///< Something outside the runtime is bound to end it, or free to.
};

struct membership : list_hook {
  process_record* process;
};

/// A process that has started. The record lives at the top of the process's own stack.
struct process_record : process_base {
  static constexpr std::size_t no_timer = ~std::size_t{0};
  /// A process that runs this many PARs is taken for a loop, and not for a node of a tree.
  static constexpr std::uint8_t most_forks = 9;

  process_record() = default;
  process_record(const task& job, const inheritance& traits, const stack& own) noexcept
      : work(job),
        memory(own),
        depth(traits.depth),
        pooled(traits.pooled != nullptr),
        first_rounding(traits.rounding) {
    high_priority = traits.high_priority;
  }

  host_loop* driver = nullptr;  ///< Kept here so that a waker need not read the scheduler.
  task work;
  stack memory;
  guardian* parent = nullptr;
  group* joining = nullptr;  ///< The children that it is blocked on.
  wait_note* wait = nullptr;
  membership on_processor{{}, this};
  membership in_group{{}, this};
  std::size_t timer = no_timer;  ///< Its place in the timer queue.
  std::uint64_t number = 0;      ///< Counts the processes of its processor; 0 is the host.
  std::uint32_t depth = 0;       ///< Counts its ancestors.
  std::uint32_t shields = 0;     ///< The calls of `shielded` that it is in.
  std::uint32_t trace_id = 0;
  std::uint8_t forks = 0;  ///< Its PARs so far, up to `most_forks`.
  bool pooled = false;
  bool cancellation_is_due = false;  ///< It was cancelled, even if a shield hides that.
  bool out_of_patience = false;      ///< A wait was given up, so later ones are given up at once.
  bool disposing = false;            ///< Its function has returned, and is being destroyed.
  held_sender* handling = nullptr;   ///< The innermost extended rendezvous that it is in.
  float_mode first_rounding;         ///< That of whoever started it.
  void* sanitizer_fibre = nullptr;

  std::string name() const;
};

/// The name of a process that is not the first of its run.
std::string name_of_process(const task& work, std::uint64_t number);

inline process_record& record_of(process_base& process) noexcept {
  return static_cast<process_record&>(process);
}

/// An errand that knows what it is about.
template <class Subject>
struct errand_for : errand {
  template <void (Subject::*Action)()>
  void prepare(Subject& about) noexcept {
    subject = &about;
    run = [](errand& self) { (static_cast<errand_for&>(self).subject->*Action)(); };
  }

  Subject* subject = nullptr;
};

}  // namespace tryst::detail
