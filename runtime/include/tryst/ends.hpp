// An end is one direction of a channel or a link. It is cheap to copy, and can be sent in a
// message. There are three kinds:
// - An end from `make_channel` or `make_link` owns its side, which closes when the last copy goes.
// - An end converted from a `channel` or a `link` owns nothing. Using it after that has been
//   destroyed is a `usage_error`.
// - An empty end, made by default or left by moving an owning one, is never ready in an ALT.
#pragma once

#include <compare>
#include <tryst/detail/operations.hpp>
#include <tryst/detail/share.hpp>

namespace tryst {

namespace detail {

/// What senders and receivers have in common.
template <class End>
class any_end : public managing<End> {
 public:
  /// Ends are equal if they are of the same channel, or both empty. Their order is fit for a map.
  friend bool operator==(const any_end& left, const any_end& right) noexcept {
    return left.core() == right.core();
  }
  friend std::strong_ordering operator<=>(const any_end& left, const any_end& right) noexcept {
    return left.serial() <=> right.serial();
  }

 protected:
  any_end() noexcept = default;
  explicit any_end(share held) noexcept : share_(std::move(held)) {}
  explicit any_end(conduit& channel) noexcept : share_(channel, stake::memory) {}

 private:
  friend reach_into;
  static constexpr bool is_end = true;
  conduit* core() const noexcept { return share_.get(); }
  std::uint64_t serial() const noexcept { return core() != nullptr ? core()->serial() : 0; }

  share share_;
};

}  // namespace detail

/// The sending end of a channel or a link. `T` may be incomplete, so a message can hold ends of
/// its own kind.
template <class T>
class sender : public detail::sending<sender<T>, T>, public detail::any_end<sender<T>> {
 public:
  sender() noexcept = default;

  template <class Channel>
  sender(
      Channel& channel) noexcept requires std::derived_from<Channel, detail::sending<Channel, T>> &&
      (!std::same_as<Channel, sender>)
      : detail::any_end<sender>(*detail::reach_into::conduit_if_any(channel)) {}

 private:
  friend detail::reach_into;
  explicit sender(detail::share&& held) noexcept : detail::any_end<sender>(std::move(held)) {}
};

/// The receiving end of a channel or a link.
template <class T>
class receiver : public detail::receiving<receiver<T>, T>, public detail::any_end<receiver<T>> {
 public:
  receiver() noexcept = default;

  template <class Channel>
  receiver(Channel& channel) noexcept requires
      std::derived_from<Channel, detail::receiving<Channel, T>> &&(!std::same_as<Channel, receiver>)
      : detail::any_end<receiver>(*detail::reach_into::conduit_if_any(channel)) {}

 private:
  friend detail::reach_into;
  explicit receiver(detail::share&& held) noexcept : detail::any_end<receiver>(std::move(held)) {}
};

namespace detail {

template <class T>
std::pair<sender<T>, receiver<T>> make_ends(reach kind, std::size_t capacity, std::string name,
                                            site made) {
  auto shares =
      make_owning_shares(value_type_of<carried<T>>, kind, capacity, std::move(name), made);
  return {reach_into::make<sender<T>>(std::move(shares.first)),
          reach_into::make<receiver<T>>(std::move(shares.second))};
}

}  // namespace detail
}  // namespace tryst
