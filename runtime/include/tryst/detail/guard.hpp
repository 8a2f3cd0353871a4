// The types behind `on_receive`, `on_send` and the other guards. Each can describe itself as an
// offer, and run its handler once that offer has been carried out.
#pragma once

#include <tryst/detail/operations.hpp>

namespace tryst::detail {

struct guard_tag {};

template <class T>
concept guard = std::derived_from<std::remove_cvref_t<T>, guard_tag>;

struct no_handler {
  void operator()() const noexcept {}
};

template <class Guard>
class conditional : public guard_tag {
 public:
  /// The guard takes part in the ALT only if `condition` is true.
  Guard&& when(bool condition) && noexcept { return std::move(when(condition)); }
  Guard& when(bool condition) & noexcept {
    enabled_ = condition;
    return static_cast<Guard&>(*this);
  }

  bool enabled() const noexcept { return enabled_; }

 private:
  bool enabled_ = true;
};

template <class T, class Handler, action Kind = action::receive>
class receive_guard : public conditional<receive_guard<T, Handler, Kind>> {
 public:
  using storage = slot_for<T>;
  using result = std::invoke_result_t<Handler&, T>;

  receive_guard(conduit& channel, Handler handler, site where)
      : channel_(&channel), where_(where), handler_(std::move(handler)) {}

  /// Keeps the sender blocked until the handler has ended.
  auto extended() && {
    receive_guard<T, Handler, action::receive_extended> guard(*channel_, std::move(handler_),
                                                              where_);
    guard.when(this->enabled());
    return guard;
  }

  void describe(offer& out, void* into) const noexcept {
    offer_exchange(out, Kind, *channel_, into, where_);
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
  conduit* channel_;
  site where_;
  Handler handler_;
};

/// `Value` is the channel's type, or a reference to it if the value is only lent.
template <class Value, class Handler>
class send_guard : public conditional<send_guard<Value, Handler>> {
 public:
  using storage = slot_for<char>;
  using result = std::invoke_result_t<Handler&>;

  send_guard(conduit& channel, Value value, Handler handler, site where)
      : channel_(&channel),
        where_(where),
        value_(std::forward<Value>(value)),
        handler_(std::move(handler)) {}

  void describe(offer& out, void* /*into*/) noexcept {
    offer_exchange(out, action::send, *channel_, std::addressof(value_), where_);
  }

  result fire(void* /*from*/) { return handler_(); }

 private:
  conduit* channel_;
  site where_;
  Value value_;
  Handler handler_;
};

/// A guard that carries no value: a close, a timer, a descriptor, a stall or a skip.
template <class Handler>
class event_guard : public conditional<event_guard<Handler>> {
 public:
  using storage = slot_for<char>;
  using result = std::invoke_result_t<Handler&>;

  event_guard(const offer& event, Handler handler) : event_(event), handler_(std::move(handler)) {}

  void describe(offer& out, void* /*into*/) const noexcept { out = event_; }
  result fire(void* /*from*/) { return handler_(); }

 private:
  offer event_;
  Handler handler_;
};

inline offer event(action kind, site where) noexcept {
  offer made{};
  made.kind = kind;
  made.where = where;
  return made;
}

template <class Limit>
offer timer_event(Limit limit, site where) noexcept {
  offer made{};
  offer_timer(made, limit, where);
  return made;
}

inline offer descriptor_event(action kind, int descriptor, site where) noexcept {
  offer made = event(kind, where);
  made.descriptor = descriptor;
  return made;
}

}  // namespace tryst::detail
