#pragma once

#include <cstdint>
#include <string>
#include <tryst/detail/site.hpp>
#include <vector>

namespace tryst {

/// What a process is doing, by what could end its wait.
enum class activity : std::uint8_t {
  running,   ///< Running, or ready to.
  joining,   ///< Waiting for its children.
  timed,     ///< A timer will end its wait, if nothing else does.
  external,  ///< A thread, a file descriptor or a blocking call may end its wait.
  blocked,   ///< Only another process can end its wait. These are the suspects in a hang.
};

struct process_status {
  std::string name;
  std::string processor;
  activity state;
  /// Such as `to receive from channel "jobs"`. Empty while running.
  std::string waits;
  /// `file:line` of the wait. Empty while running.
  std::string where;
};

/// Every process of this run. Each processor answers at its next switch.
std::vector<process_status> snapshot(detail::site where = detail::site::here());

/// One line for each process, the blocked ones first.
std::string to_string(const std::vector<process_status>& processes);

}  // namespace tryst
