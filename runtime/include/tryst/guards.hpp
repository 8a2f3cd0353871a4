// The guards of an ALT. Each has `.when(condition)`, which leaves it out unless that is true.
#pragma once

#include <tryst/detail/guard.hpp>

namespace tryst {

namespace detail {

template <class Channel>
using received_from = typename std::remove_cvref_t<Channel>::received_type;

template <class Channel>
using sent_on = typename std::remove_cvref_t<Channel>::sent_type;

}  // namespace detail

/// Ready when `channel` has a value; calls `handler(value)`, or drops the value if there is no
/// handler. With `.extended()`, the sender stays blocked until the handler has ended.
template <class Channel, std::invocable<detail::received_from<Channel>> Handler = detail::discard>
auto on_receive(
    Channel&& channel, Handler handler = {},
    detail::site where =
        detail::site::here()) requires(!std::is_void_v<detail::received_from<Channel>>) {
  return detail::receive_guard<detail::received_from<Channel>, Handler>(
      std::forward<Channel>(channel), std::move(handler), where);
}

/// The same for a channel of `void`; calls `handler()`.
template <class Channel, std::invocable Handler = detail::no_handler>
auto on_receive(Channel&& channel, Handler handler = {},
                detail::site where =
                    detail::site::here()) requires std::is_void_v<detail::received_from<Channel>> {
  return detail::receive_guard<detail::nothing, detail::without_value<Handler>>(
      std::forward<Channel>(channel), {std::move(handler)}, where);
}

/// Ready when `channel` can take `value`. The guard keeps its own copy of the value, but a
/// variable that cannot be copied is lent, and is moved from only if this guard is chosen.
template <class Channel, class Value, std::invocable Handler = detail::no_handler>
auto on_send(
    Channel&& channel, Value&& value, Handler handler = {},
    detail::site where = detail::site::here()) requires(!std::is_void_v<detail::sent_on<Channel>>) {
  using type = detail::sent_on<Channel>;
  constexpr bool lent = std::same_as<Value, type&> && !std::copy_constructible<type>;
  return detail::send_guard<std::conditional_t<lent, type&, type>, Handler>(
      std::forward<Channel>(channel), std::forward<Value>(value), std::move(handler), where);
}

/// The same for a channel of `void`.
template <class Channel, std::invocable Handler = detail::no_handler>
auto on_send(
    Channel&& channel, Handler handler = {},
    detail::site where = detail::site::here()) requires std::is_void_v<detail::sent_on<Channel>> {
  return detail::send_guard<detail::nothing, Handler>(std::forward<Channel>(channel),
                                                      detail::nothing{}, std::move(handler), where);
}

/// Ready when `channel` is closed and drained. It is also chosen where another guard on the same
/// channel would make the ALT throw `channel_closed`.
template <class Channel, std::invocable Handler = detail::no_handler>
auto on_closed(Channel&& channel, Handler handler = {}, detail::site where = detail::site::here()) {
  return detail::event_guard<Handler, detail::closing>(
      {detail::guarded_channel(std::forward<Channel>(channel), where)}, std::move(handler));
}

/// Ready once the ALT has waited for `delay`.
template <class Rep, class Period, std::invocable Handler = detail::no_handler>
auto after(std::chrono::duration<Rep, Period> delay, Handler handler = {},
           detail::site where = detail::site::here()) {
  return detail::event_guard<Handler>(detail::timer_event(detail::to_duration(delay), where),
                                      std::move(handler));
}

/// Ready once `now()` has reached `deadline`.
template <std::invocable Handler = detail::no_handler>
auto after(std::chrono::steady_clock::time_point deadline, Handler handler = {},
           detail::site where = detail::site::here()) {
  return detail::event_guard<Handler>(detail::timer_event(deadline, where), std::move(handler));
}

/// Always ready. `pri_alt` takes it in its turn; `alt` takes it only if nothing else is ready.
template <std::invocable Handler = detail::no_handler>
auto skip(Handler handler = {}, detail::site where = detail::site::here()) {
  return detail::event_guard<Handler>(detail::event(detail::action::skip, where),
                                      std::move(handler));
}

/// Ready when a read from the file descriptor would not block.
template <std::invocable Handler = detail::no_handler>
auto on_readable(int descriptor, Handler handler = {}, detail::site where = detail::site::here()) {
  return detail::event_guard<Handler>(
      detail::descriptor_event(detail::action::readable, descriptor, where), std::move(handler));
}

/// Ready when a write to the file descriptor would not block.
template <std::invocable Handler = detail::no_handler>
auto on_writable(int descriptor, Handler handler = {}, detail::site where = detail::site::here()) {
  return detail::event_guard<Handler>(
      detail::descriptor_event(detail::action::writable, descriptor, where), std::move(handler));
}

/// Ready when every process is blocked and `run` would otherwise report a deadlock. All that the
/// other processes wrote before they blocked is visible to the handler. If several processes wait
/// for a stall, one is woken for each.
template <std::invocable Handler = detail::no_handler>
auto on_stall(Handler handler = {}, detail::site where = detail::site::here()) {
  return detail::event_guard<Handler>(detail::event(detail::action::stall, where),
                                      std::move(handler));
}

}  // namespace tryst
