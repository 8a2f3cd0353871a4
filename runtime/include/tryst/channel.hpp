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
      : core_(detail::value_type_of<detail::carried<T>>, detail::reach::one_processor, capacity,
              std::move(name), made) {}

 private:
  friend detail::reach_into;
  static constexpr bool is_end = false;
  detail::conduit* core() const noexcept { return core_.get(); }

  detail::sole_owner core_;
};

/// Makes a channel that belongs to its ends: `auto [out, in] = make_channel<int>();`. It closes
/// when the last sender or the last receiver goes.
template <detail::message T>
std::pair<sender<T>, receiver<T>> make_channel(std::size_t capacity = 0,
                                               detail::site made = detail::site::here()) {
  return detail::make_ends<T>(detail::reach::one_processor, capacity, {}, made);
}

/// The name appears in reports, errors and traces.
template <detail::message T>
std::pair<sender<T>, receiver<T>> make_channel(std::string name, std::size_t capacity = 0,
                                               detail::site made = detail::site::here()) {
  return detail::make_ends<T>(detail::reach::one_processor, capacity, std::move(name), made);
}

}  // namespace tryst
