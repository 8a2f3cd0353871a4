// The operations that channels, links, ends and handles have in common.
#pragma once

#include <concepts>
#include <iterator>
#include <optional>
#include <tryst/detail/conduit.hpp>

namespace tryst::detail {

[[noreturn]] void report_empty_end(site where);

/// The way from any channel-like object to its conduit.
struct reach_into {
  template <class Port>
  static constexpr bool is_end = Port::is_end;

  template <class Port>
  static constexpr caller caller_of = Port::called_by;

  /// Null for an empty end.
  template <class Port>
  static conduit* conduit_if_any(const Port& port) {
    return port.core();
  }

  template <class Port>
  static conduit& conduit_of(const Port& port, site where) {
    conduit* const found = port.core();
    if (is_end<Port> && found == nullptr) [[unlikely]] {
      report_empty_end(where);
    }
    return *found;
  }

  template <class Port>
  static const auto& share_of(const Port& port) noexcept {
    return port.share_;
  }

  template <class End, class Share>
  static End make(Share&& held) noexcept {
    return End(std::forward<Share>(held));
  }
};

template <class T>
concept message = std::is_void_v<T> ||
    (std::is_object_v<T> && !std::is_const_v<T> && std::move_constructible<T>);

template <class Port, class T, caller From = caller::process>
class sending {
 public:
  using sent_type = T;

  /// Waits until a receiver or the buffer has taken `value`. Throws `channel_closed`.
  [[gnu::always_inline]] void send(T value, site where = site::here()) const {
    if (send_from(value, where) == outcome::closed) [[unlikely]] {
      report_closed(where);
    }
  }

  /// Waits like `send`, but returns false if the channel is closed. `value` is moved from only if
  /// it is sent.
  template <std::convertible_to<T> Value = T>
  bool send_if_open(Value&& value, site where = site::here()) const {
    if constexpr (std::same_as<Value, T>) {
      return send_from(value, where) == outcome::done;
    } else {
      T converted = std::forward<Value>(value);
      return send_from(converted, where) == outcome::done;
    }
  }

  /// Sends only if that needs no wait. `value` is moved from only if it is sent.
  template <std::convertible_to<T> Value = T>
  bool try_send(Value&& value, site where = site::here()) const {
    return send_before(std::forward<Value>(value), duration::zero(), where);
  }

  /// Like `try_send`, but waits for up to `limit`.
  template <std::convertible_to<T> Value = T, class Rep, class Period>
  bool try_send_for(Value&& value, std::chrono::duration<Rep, Period> limit,
                    site where = site::here()) const {
    return send_before(std::forward<Value>(value), to_duration(limit), where);
  }

  /// Like `try_send`, but waits until `deadline`.
  template <std::convertible_to<T> Value = T>
  bool try_send_until(Value&& value, time_point deadline, site where = site::here()) const {
    return send_before(std::forward<Value>(value), deadline, where);
  }

  /// Puts `value` in the place of the newest buffered value. Returns false, and leaves `value`
  /// alone, if the buffer is empty. Never waits.
  bool try_replace(T&& value, site where = site::here()) const {
    static_assert(std::is_nothrow_move_constructible_v<T>,
                  "try_replace needs a type whose move constructor is noexcept");
    conduit& channel = own_conduit(where);
    channel.check_alive(From, where);
    slot_for<T> old;
    if (!channel.replace_newest(std::addressof(value), &old, where)) return false;
    std::destroy_at(std::launder(reinterpret_cast<T*>(&old)));
    return true;
  }

 private:
  conduit& own_conduit(site where) const {
    return reach_into::conduit_of(static_cast<const Port&>(*this), where);
  }

  [[gnu::always_inline]] outcome send_from(T& value, site where) const {
    conduit& channel = own_conduit(where);
    void* const address = std::addressof(value);
    if (From != caller::process) return channel.exchange(action::send, address, where, From);
    return channel.transfer<action::send, T>(address, where);
  }

  template <class Value, class Limit>
  bool send_before(Value&& value, Limit limit, site where) const {
    if constexpr (std::same_as<Value, T>) {
      conduit& channel = own_conduit(where);
      if (From == caller::process && channel.quick_transfer<action::send, T>(std::addressof(value)))
        return true;
      offer timer;
      offer_timer(timer, limit, where);
      return channel.exchange_before(action::send, std::addressof(value), timer, From);
    } else {
      T converted = std::forward<Value>(value);
      return send_before(std::move(converted), limit, where);
    }
  }
};

/// A channel of `void` has the same operations, without the value.
template <class Port, caller From>
class sending<Port, void, From> : public sending<Port, nothing, From> {
  using base = sending<Port, nothing, From>;
  using base::try_replace;

 public:
  using sent_type = void;

  [[gnu::always_inline]] void send(site where = site::here()) const { base::send({}, where); }
  bool send_if_open(site where = site::here()) const { return base::send_if_open({}, where); }
  bool try_send(site where = site::here()) const { return base::try_send({}, where); }
  template <class Rep, class Period>
  bool try_send_for(std::chrono::duration<Rep, Period> limit, site where = site::here()) const {
    return base::try_send_for({}, limit, where);
  }
  bool try_send_until(time_point deadline, site where = site::here()) const {
    return base::try_send_until({}, deadline, where);
  }
};

template <class Port, class T, caller From = caller::process>
class receiving {
 public:
  using received_type = T;

  /// Waits for a value. Throws `channel_closed` once the channel is closed and drained.
  [[gnu::always_inline]] T receive(site where = site::here()) const {
    conduit& channel = own_conduit(where);
    slot_for<T> storage;
    const outcome result = receive_into(channel, &storage, where);
    if (result != outcome::done) [[unlikely]] {
      if (result == outcome::closed) report_closed(where);
      return substitute<T>();
    }
    return take<T>(&storage);
  }

  /// An extended rendezvous: the sender stays blocked until `handler(value)` has ended.
  template <std::invocable<T> Handler>
  auto receive_extended(Handler&& handler, site where = site::here()) const
      -> std::invoke_result_t<Handler, T> {
    static_assert(From == caller::process, "an extended rendezvous needs a process");
    conduit& channel = own_conduit(where);
    slot_for<T> storage;
    const outcome result = channel.exchange(action::receive_extended, &storage, where, From);
    if (result != outcome::done) {
      if (result == outcome::closed) report_closed(where);
      return substitute<std::invoke_result_t<Handler, T>>();
    }
    held_sender sender;
    return std::forward<Handler>(handler)(take<T>(&storage));
  }

  /// Receives only if that needs no wait. Throws `channel_closed` like `receive`.
  std::optional<T> try_receive(site where = site::here()) const {
    return receive_before(duration::zero(), where);
  }

  /// Like `try_receive`, but waits for up to `limit`.
  template <class Rep, class Period>
  std::optional<T> try_receive_for(std::chrono::duration<Rep, Period> limit,
                                   site where = site::here()) const {
    return receive_before(to_duration(limit), where);
  }

  /// Like `try_receive`, but waits until `deadline`.
  std::optional<T> try_receive_until(time_point deadline, site where = site::here()) const {
    return receive_before(deadline, where);
  }

  /// Receives a value only when it is looked at or stepped over, so a view that stops early leaves
  /// the next value in the channel.
  class iterator {
   public:
    using value_type = T;
    using difference_type = std::ptrdiff_t;

    iterator(conduit& channel, site where) : channel_(&channel), where_(where) {}
    [[gnu::always_inline]] T&& operator*() const { return std::move(*fetched()); }
    [[gnu::always_inline]] iterator& operator++() {
      fetched().reset();
      is_fetched_ = false;
      return *this;
    }
    void operator++(int) { ++*this; }
    [[gnu::always_inline]] bool operator==(std::default_sentinel_t /*end*/) const {
      return !fetched();
    }

   private:
    [[gnu::always_inline]] std::optional<T>& fetched() const {
      if (is_fetched_) return value_;
      slot_for<T> storage;
      if (receive_into(*channel_, &storage, where_) == outcome::done) {
        value_.emplace(take<T>(&storage));
      }
      is_fetched_ = true;
      return value_;
    }

    conduit* channel_;
    site where_;
    mutable std::optional<T> value_;
    mutable bool is_fetched_ = false;
  };

  /// `for (auto value : channel)` receives until the channel is closed and drained.
  iterator begin(site where = site::here()) const { return iterator(own_conduit(where), where); }
  std::default_sentinel_t end() const noexcept { return {}; }

 private:
  conduit& own_conduit(site where) const {
    return reach_into::conduit_of(static_cast<const Port&>(*this), where);
  }

  [[gnu::always_inline]] static outcome receive_into(conduit& channel, void* storage, site where) {
    if (From != caller::process) return channel.exchange(action::receive, storage, where, From);
    return channel.transfer<action::receive, T>(storage, where);
  }

  template <class Limit>
  std::optional<T> receive_before(Limit limit, site where) const {
    slot_for<T> storage;
    conduit& channel = own_conduit(where);
    if (From != caller::process || !channel.quick_transfer<action::receive, T>(&storage)) {
      offer timer;
      offer_timer(timer, limit, where);
      if (!channel.exchange_before(action::receive, &storage, timer, From)) return std::nullopt;
    }
    return std::optional<T>(std::in_place, take<T>(&storage));
  }
};

template <class Port, caller From>
class receiving<Port, void, From> : public receiving<Port, nothing, From> {
  using base = receiving<Port, nothing, From>;

 public:
  using received_type = void;

  [[gnu::always_inline]] void receive(site where = site::here()) const { base::receive(where); }
  template <std::invocable Handler>
  decltype(auto) receive_extended(Handler&& handler, site where = site::here()) const {
    return base::receive_extended(
        [&](nothing) -> decltype(auto) { return std::forward<Handler>(handler)(); }, where);
  }
  bool try_receive(site where = site::here()) const { return base::try_receive(where).has_value(); }
  template <class Rep, class Period>
  bool try_receive_for(std::chrono::duration<Rep, Period> limit, site where = site::here()) const {
    return base::try_receive_for(limit, where).has_value();
  }
  bool try_receive_until(time_point deadline, site where = site::here()) const {
    return base::try_receive_until(deadline, where).has_value();
  }
};

template <class Port, caller From = caller::process>
class managing {
 public:
  /// Wakes every waiter. Buffered values can still be received. Closing twice is harmless.
  void close(site where = site::here()) const { live_conduit(where).close(where); }

  /// The number of buffered values. On a link it may be out of date at once.
  std::size_t size() const { return live_conduit({"size()", 0}).size(); }

  /// The size of the buffer: 0 for a rendezvous.
  std::size_t capacity() const { return live_conduit({"capacity()", 0}).capacity(); }

  /// Enlarges the buffer to `capacity`, if it is smaller, and lets blocked senders into it.
  void reserve(std::size_t capacity, site where = site::here()) const {
    live_conduit(where).reserve(capacity, where);
  }

 private:
  friend reach_into;
  static constexpr caller called_by = From;

  conduit& live_conduit(site where) const {
    conduit& channel = reach_into::conduit_of(static_cast<const Port&>(*this), where);
    channel.check_alive(From, where);
    return channel;
  }
};

}  // namespace tryst::detail
