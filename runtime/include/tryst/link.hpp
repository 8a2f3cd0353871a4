#pragma once

#include <memory>
#include <string>
#include <tryst/ends.hpp>

namespace tryst {

namespace detail {

/// A share in a link that counts as a possible partner for those who wait on it.
class link_share {
 public:
  explicit link_share(conduit& link);
  /// Throws if this share has been moved from.
  conduit& core() const;

 private:
  std::shared_ptr<conduit> link_;
};

}  // namespace detail

/// Lets a thread or fibre outside the runtime use a link. While a handle or a copy of it lives,
/// waiting on its link is not deadlock. A handle that outlives its link finds it closed.
template <detail::message T>
class link_handle : public detail::sending<link_handle<T>, T, detail::caller::anyone>,
                    public detail::receiving<link_handle<T>, T, detail::caller::anyone>,
                    public detail::managing<link_handle<T>, detail::caller::anyone> {
 public:
  explicit link_handle(detail::link_share share) noexcept : share_(std::move(share)) {}

 private:
  friend detail::reach_into;
  static constexpr bool is_end = false;
  detail::conduit* core() const { return &share_.core(); }

  detail::link_share share_;
};

/// A channel whose ends may be on different processors. It has all of a channel's operations.
template <detail::message T>
class link : public detail::sending<link<T>, T>,
             public detail::receiving<link<T>, T>,
             public detail::managing<link<T>> {
 public:
  /// A rendezvous: a send waits for its receive.
  link(detail::site made = detail::site::here()) : link(0, made) {}

  /// A send waits only while `capacity` values are buffered.
  explicit link(std::size_t capacity, detail::site made = detail::site::here())
      : link(std::string(), capacity, made) {}

  /// The name appears in reports, errors and traces.
  explicit link(std::string name, std::size_t capacity = 0,
                detail::site made = detail::site::here())
      : core_(detail::value_type_of<detail::carried<T>>, detail::reach::any_processor, capacity,
              std::move(name), made) {}

  /// Make the handle before starting the thread that uses it, or the runtime may see a deadlock.
  link_handle<T> handle() const { return link_handle<T>{detail::link_share{*core()}}; }

 private:
  friend detail::reach_into;
  static constexpr bool is_end = false;
  detail::conduit* core() const noexcept { return core_.get(); }

  detail::sole_owner core_;
};

/// Makes a link that belongs to its ends: `auto [out, in] = make_link<int>();`. It closes when the
/// last sender or the last receiver goes, on whichever thread.
template <detail::message T>
std::pair<sender<T>, receiver<T>> make_link(std::size_t capacity = 0,
                                            detail::site made = detail::site::here()) {
  return detail::make_ends<T>(detail::reach::any_processor, capacity, {}, made);
}

/// The name appears in reports, errors and traces.
template <detail::message T>
std::pair<sender<T>, receiver<T>> make_link(std::string name, std::size_t capacity = 0,
                                            detail::site made = detail::site::here()) {
  return detail::make_ends<T>(detail::reach::any_processor, capacity, std::move(name), made);
}

}  // namespace tryst
