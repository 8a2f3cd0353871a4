#pragma once

#include <tryst/detail/operations.hpp>

namespace tryst {

/// The sending end of a channel or a link. Like a reference, it is cheap to copy and must not
/// outlive what it refers to.
template <detail::message T>
class sender : public detail::sending<sender<T>, T>, public detail::managing<sender<T>> {
 public:
  template <class Channel>
  sender(
      Channel& channel) noexcept requires std::derived_from<Channel, detail::sending<Channel, T>> &&
      (!std::same_as<Channel, sender>)
      : core_(&detail::reach_into::conduit_of(channel)) {}

 private:
  friend detail::reach_into;
  detail::conduit& core() const noexcept { return *core_; }

  detail::conduit* core_;
};

/// The receiving end of a channel or a link. Like a reference, it is cheap to copy and must not
/// outlive what it refers to.
template <detail::message T>
class receiver : public detail::receiving<receiver<T>, T>, public detail::managing<receiver<T>> {
 public:
  template <class Channel>
  receiver(Channel& channel) noexcept requires
      std::derived_from<Channel, detail::receiving<Channel, T>> &&(!std::same_as<Channel, receiver>)
      : core_(&detail::reach_into::conduit_of(channel)) {}

 private:
  friend detail::reach_into;
  detail::conduit& core() const noexcept { return *core_; }

  detail::conduit* core_;
};

}  // namespace tryst
