#pragma once

#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace tryst::platform {

/// One of a watch list's own descriptors.
class owned_descriptor {
 public:
  /// Takes the result of the call that opened it, and throws if that failed.
  explicit owned_descriptor(int number) : number_(number) {
    if (number < 0)
      throw std::system_error(errno, std::generic_category(), "cannot watch descriptors");
  }
  owned_descriptor(const owned_descriptor&) = delete;
  owned_descriptor& operator=(const owned_descriptor&) = delete;
  ~owned_descriptor() { close(number_); }

  int get() const noexcept { return number_; }

 private:
  int number_;
};

}  // namespace tryst::platform
