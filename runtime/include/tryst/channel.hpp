#pragma once

#include <string>
#include <tryst/ends.hpp>

namespace tryst {

/// Carries values between the processes of one processor, with no lock, atomic operation or
/// allocation. It belongs to the processor that uses it first. Any number of processes may send
/// and receive, and are served in the order in which they came.
template <detail::message T>
class channel : public detail::sending<channel<T>, T>,
                public detail::receiving<channel<T>, T>,
                public detail::managing<channel<T>> {
 public:
  /// A rendezvous: a send waits for its receive.
  channel(detail::site made = detail::site::here()) : channel(0, made) {}

  /// A send waits only while `capacity` values are buffered.
  explicit channel(std::size_t capacity, detail::site made = detail::site::here())
      : channel(std::string(), capacity, made) {}

  /// The name appears in reports, errors and traces.
  explicit channel(std::string name, std::size_t capacity = 0,
                   detail::site made = detail::site::here())
      : core_(detail::value_type_of<T>, detail::reach::one_processor, capacity, std::move(name),
              made) {}

 private:
  friend detail::reach_into;
  detail::conduit& core() const noexcept { return core_; }

  mutable detail::conduit core_;
};

}  // namespace tryst
