// Boost.Fiber does not say whether a thread has fibres, and an idle host needs to know: a thread
// that waits in the kernel stops them all. So this reads the scheduler's private list of them, by
// the one way that C++ allows, which is to name it in an explicit instantiation. The build checks
// that this compiles. If it does not, every thread is taken to have fibres, which is only slower.
#pragma once

#include <boost/fiber/context.hpp>
#include <boost/fiber/scheduler.hpp>

namespace tryst::detail {

#ifdef TRYST_CANNOT_COUNT_FIBRES

inline bool thread_has_other_fibres() noexcept { return true; }

#else

inline bool has_fibres(const boost::fibers::scheduler& of_thread) noexcept;

template <auto List>
struct fibre_census {
  friend inline bool has_fibres(const boost::fibers::scheduler& of_thread) noexcept {
    return !(of_thread.*List).empty();
  }
};

template struct fibre_census<&boost::fibers::scheduler::worker_queue_>;

/// Whether the calling thread has any fibre but its main one.
inline bool thread_has_other_fibres() noexcept {
  return has_fibres(*boost::fibers::context::active()->get_scheduler());
}

#endif

}  // namespace tryst::detail
