#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace tryst::sim {

/// A model, a file or an option is wrong. The message lists every problem found.
class model_error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// One setting is wrong. A model file's reader points the message at that key's line.
class setting_error : public model_error {
 public:
  setting_error(std::string key, const std::string& message)
      : model_error(message), key_(std::move(key)) {}

  const std::string& key() const noexcept { return key_; }

 private:
  std::string key_;
};

/// A run could not go on: time overflowed, a queue passed `max_jobs`, or a node broke a promise.
class run_error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace tryst::sim
