#pragma once

#include <cstddef>
#include <memory>
#include <tryst/detail/site.hpp>

namespace tryst {

/// Holds each enrolled process in `sync` until all are there. They may be on any processors.
class barrier {
 public:
  explicit barrier(std::size_t enrolled = 0);
  barrier(const barrier&) = delete;
  barrier& operator=(const barrier&) = delete;
  ~barrier();

  /// Waits until every enrolled process has called `sync` or resigned.
  void sync(detail::site where = detail::site::here());

  /// Adds `count` processes to those that each phase waits for, the present one included.
  void enrol(std::size_t count = 1) noexcept;

  /// Takes one process away from them, which may complete the present phase.
  void resign(detail::site where = detail::site::here());

 private:
  struct state;
  std::shared_ptr<state> state_;
};

}  // namespace tryst
