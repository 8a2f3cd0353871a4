// The types behind `on_receive`, `on_send` and the other guards. Each can describe itself as an
// offer, and run its handler once that offer has been carried out.
#pragma once

#include <tryst/detail/guarded_value.hpp>
#include <tryst/detail/operations.hpp>
#include <tryst/detail/share.hpp>

namespace tryst::detail {

struct guard_tag {};

template <class T>
concept guard = std::derived_from<std::remove_cvref_t<T>, guard_tag>;

struct no_handler {
  void operator()() const noexcept {}
};

struct discard {
  template <class Value>
  void operator()(Value&& /*value*/) const noexcept {}
};

/// Lets a handler without parameters serve a channel of `void`.
template <class Handler>
struct without_value {
  Handler handler;
  decltype(auto) operator()(nothing /*value*/) { return handler(); }
};

/// As a default argument it lives to the end of the caller's expression, and so tells a chain of
/// calls on one guard from calls in separate statements.
struct chain_of_conditions {
  chain_of_conditions() = default;
  chain_of_conditions(const chain_of_conditions&) = delete;
  chain_of_conditions& operator=(const chain_of_conditions&) = delete;
  ~chain_of_conditions() { last_guard = 0; }

  static inline constinit thread_local std::uintptr_t last_guard = 0;
};

template <class Guard>
class conditional : public guard_tag {
 public:
  /// The guard takes part in the ALT only if `condition` is true, and every other in the chain.
  Guard&& when(bool condition) && noexcept {
    enabled_ = enabled_ && condition;
    return static_cast<Guard&&>(*this);
  }

  /// For a guard that is kept, each statement sets the condition afresh.
  Guard& when(bool condition, const chain_of_conditions& /*chain*/ = {}) & noexcept {
    const auto self = reinterpret_cast<std::uintptr_t>(this);
    const bool is_chained = std::exchange(chain_of_conditions::last_guard, self) == self;
    enabled_ = condition && (enabled_ || !is_chained);
    return static_cast<Guard&>(*this);
  }

  bool enabled() const noexcept { return enabled_; }

 private:
  bool enabled_ = true;
};

/// A guard's channel. It keeps a temporary end. It does not hold a variable's side open, but keeps
/// the memory of a channel that could otherwise go with its last end.
class guarded_channel {
 public:
  template <class Port>
  guarded_channel(Port&& port, site where)
      : conduit_(reach_into::conduit_if_any(port)),
        where_(where),
        from_(reach_into::caller_of<std::remove_cvref_t<Port>>) {
    if constexpr (reach_into::is_end<std::remove_cvref_t<Port>>) {
      const share& held = reach_into::share_of(port);
      if (!std::is_reference_v<Port>) {
        kept_ = held;
      } else if (held.is_owning()) {
        kept_ = share(*conduit_, stake::memory);
      }
    }
  }

  bool empty() const noexcept { return conduit_ == nullptr; }
  site where() const noexcept { return where_; }

  void describe(offer& out, action kind, void* value) const noexcept {
    out.kind = empty() ? action::disabled : kind;
    out.target = conduit_;
    out.value = value;
    out.where = where_;
    out.from = from_;
  }

 private:
  conduit* conduit_;
  site where_;
  caller from_;
  share kept_;
};

template <class T, class Handler, action Kind = action::receive>
class receive_guard : public conditional<receive_guard<T, Handler, Kind>> {
 public:
  using storage = slot_for<T>;
  using result = std::invoke_result_t<Handler&, T>;

  template <class Port>
  receive_guard(Port&& channel, Handler handler, site where)
      : channel_(std::forward<Port>(channel), where), handler_(std::move(handler)) {}
  receive_guard(guarded_channel&& channel, Handler handler)
      : channel_(std::move(channel)), handler_(std::move(handler)) {}

  /// Keeps the sender blocked until the handler has ended.
  auto extended() && {
    using extended_guard = receive_guard<T, Handler, action::receive_extended>;
    return extended_guard(std::move(channel_), std::move(handler_)).when(this->enabled());
  }

  void describe(offer& out, void* into, use /*how*/) const noexcept {
    channel_.describe(out, Kind, into);
  }

  result fire(void* from) {
    if constexpr (Kind == action::receive_extended) {
      held_sender sender;
      return handler_(take<T>(from));
    } else {
      return handler_(take<T>(from));
    }
  }

 private:
  guarded_channel channel_;
  Handler handler_;
};

/// `Value` is the channel's type, or a reference to it if the value is only lent.
template <class Value, class Handler>
class send_guard : public conditional<send_guard<Value, Handler>> {
 public:
  using storage = slot_for<char>;
  using result = std::invoke_result_t<Handler&>;

  template <class Port, class Given>
  send_guard(Port&& channel, Given&& value, Handler handler, site where)
      : channel_(std::forward<Port>(channel), where),
        value_(std::forward<Given>(value), guarded_value<Value>::template copier_for<Given>),
        handler_(std::move(handler)) {}

  void describe(offer& out, void* /*into*/, use how) {
    const bool takes_part = this->enabled() && !channel_.empty();
    channel_.describe(out, action::send,
                      takes_part ? value_.offered(how, channel_.where()) : nullptr);
  }

  result fire(void* /*from*/) {
    value_.was_sent();
    return handler_();
  }

 private:
  guarded_channel channel_;
  guarded_value<Value> value_;
  Handler handler_;
};

/// Describes an event that needs nothing kept for it.
struct plain_event {
  offer event;
  void describe(offer& out) const noexcept { out = event; }
  void happened() const noexcept {}
};

struct closing {
  guarded_channel channel;
  void describe(offer& out) const noexcept { channel.describe(out, action::closed, nullptr); }
  void happened() const noexcept {}
};

/// A guard that carries no value: a close, a timer, a descriptor, a stall or a skip.
template <class Handler, class Event = plain_event>
class event_guard : public conditional<event_guard<Handler, Event>> {
 public:
  using storage = slot_for<char>;
  using result = std::invoke_result_t<Handler&>;

  event_guard(Event event, Handler handler)
      : event_(std::move(event)), handler_(std::move(handler)) {}

  void describe(offer& out, void* /*into*/, use /*how*/) const { event_.describe(out); }

  result fire(void* /*from*/) {
    event_.happened();
    return handler_();
  }

 private:
  Event event_;
  Handler handler_;
};

inline plain_event event(action kind, site where) noexcept {
  plain_event made{};
  made.event.kind = kind;
  made.event.where = where;
  return made;
}

template <class Limit>
plain_event timer_event(Limit limit, site where) noexcept {
  plain_event made{};
  offer_timer(made.event, limit, where);
  return made;
}

inline plain_event descriptor_event(action kind, int descriptor, site where) noexcept {
  plain_event made = event(kind, where);
  made.event.descriptor = descriptor;
  made.event.file = nullptr;
  return made;
}

}  // namespace tryst::detail
