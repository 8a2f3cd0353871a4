#pragma once

#include <stdexcept>

namespace tryst {

/// Thrown by a send on a closed channel, and by a receive on one that is closed and drained.
class channel_closed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown by `run` when no process can ever run again. The message lists every wait.
class deadlock : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown when a program breaks a rule of the runtime. The message names the line and the cure.
class usage_error : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

/// Unwinds a cancelled process. It is no `std::exception`, so that ordinary handlers let it pass.
class cancelled {};

}  // namespace tryst
