// The operations that channels, links, ends and handles have in common.
#pragma once

#include <concepts>
#include <iterator>
#include <optional>
#include <tryst/detail/conduit.hpp>

namespace tryst::detail {

/// The way from any channel-like object to its conduit.
struct reach_into {
  template <class Port>
  static conduit& conduit_of(const Port& port) {
    return port.core();
  }
};

template <class T>
concept message = std::is_object_v<T> && !std::is_const_v<T> && std::move_constructible<T>;

template <class Port, class T, caller From = caller::process>
class sending {
 public:
  using sent_type = T;

  /// Waits until a receiver or the buffer has taken `value`. Throws `channel_closed`.
  [[gnu::always_inline]] void send(T value, site where = site::here()) const {
    conduit& channel = core();
    if (From == caller::process && channel.quick_send(value, true)) return;
    void* const address = std::addressof(value);
    const outcome result = From == caller::process
                               ? channel.wait<action::send>(address, where)
                               : channel.exchange(action::send, address, where, From);
    if (result == outcome::closed) [[unlikely]] {
      report_closed(where);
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
    return core().replace_newest(std::addressof(value), where);
  }

 private:
  conduit& core() const { return reach_into::conduit_of(static_cast<const Port&>(*this)); }

  template <class Value, class Limit>
  bool send_before(Value&& value, Limit limit, site where) const {
    if constexpr (std::same_as<Value, T>) {
      if (From == caller::process && core().quick_send(value, false)) return true;
      offer timer;
      offer_timer(timer, limit, where);
      return core().exchange_before(action::send, std::addressof(value), timer, From);
    } else {
      T converted = std::forward<Value>(value);
      return send_before(std::move(converted), limit, where);
    }
  }
};

template <class Port, class T, caller From = caller::process>
class receiving {
 public:
  using received_type = T;

  /// Waits for a value. Throws `channel_closed` once the channel is closed and drained.
  [[gnu::always_inline]] T receive(site where = site::here()) const {
    conduit& channel = core();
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
    conduit& channel = core();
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

  class iterator {
   public:
    using value_type = T;
    using difference_type = std::ptrdiff_t;

    iterator(conduit& channel, site where) : channel_(&channel), where_(where) { ++*this; }
    T&& operator*() const noexcept { return std::move(*value_); }
    [[gnu::always_inline]] iterator& operator++() {
      value_.reset();
      slot_for<T> storage;
      if (receive_into(*channel_, &storage, where_) == outcome::done) {
        value_.emplace(take<T>(&storage));
      }
      return *this;
    }
    void operator++(int) { ++*this; }
    bool operator==(std::default_sentinel_t /*end*/) const noexcept { return !value_; }

   private:
    conduit* channel_;
    site where_;
    mutable std::optional<T> value_;
  };

  /// `for (auto value : channel)` receives until the channel is closed and drained.
  iterator begin(site where = site::here()) const { return iterator(core(), where); }
  std::default_sentinel_t end() const noexcept { return {}; }

 private:
  conduit& core() const { return reach_into::conduit_of(static_cast<const Port&>(*this)); }

  [[gnu::always_inline]] static outcome receive_into(conduit& channel, void* storage, site where) {
    if (From != caller::process) return channel.exchange(action::receive, storage, where, From);
    if (channel.quick_receive<T>(storage, true)) return outcome::done;
    return channel.wait<action::receive>(storage, where);
  }

  template <class Limit>
  std::optional<T> receive_before(Limit limit, site where) const {
    slot_for<T> storage;
    if (From != caller::process || !core().template quick_receive<T>(&storage, false)) {
      offer timer;
      offer_timer(timer, limit, where);
      if (!core().exchange_before(action::receive, &storage, timer, From)) return std::nullopt;
    }
    return std::optional<T>(std::in_place, take<T>(&storage));
  }
};

template <class Port>
class managing {
 public:
  /// Wakes every waiter. Buffered values can still be received. Closing twice is harmless.
  void close(site where = site::here()) const { core().close(where); }

  /// The number of buffered values. On a link it may be out of date at once.
  std::size_t size() const { return core().size(); }

  /// The size of the buffer: 0 for a rendezvous.
  std::size_t capacity() const { return core().capacity(); }

  /// Enlarges the buffer to `capacity`, if it is smaller, and lets blocked senders into it.
  void reserve(std::size_t capacity, site where = site::here()) const {
    core().reserve(capacity, where);
  }

 private:
  conduit& core() const { return reach_into::conduit_of(static_cast<const Port&>(*this)); }
};

}  // namespace tryst::detail
