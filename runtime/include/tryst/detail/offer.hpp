// One thing that a process is prepared to do: a lone send or receive, or one guard of an ALT.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <tryst/detail/list.hpp>
#include <tryst/detail/site.hpp>

namespace tryst::detail {

class conduit;
struct open_file;
struct process_base;

using time_point = std::chrono::steady_clock::time_point;
using duration = std::chrono::steady_clock::duration;

enum class action : std::uint8_t {
  disabled,
  send,
  receive,
  receive_extended,
  closed,
  delay,
  deadline,
  skip,
  readable,
  writable,
  stall,
};

/// How a wait ended.
enum class outcome : std::uint8_t {
  done,
  closed,
  destroyed,  ///< The channel was destroyed under the waiter.
  cancelled,
  retry,     ///< Moving the value threw in the partner, so nothing was exchanged.
  given_up,  ///< A cancelled process waited in a destructor, and no partner came.
  likely,    ///< A receiver on another rank may be waiting. Nothing has been exchanged yet.
};

/// Whether `select` has an offer in a conduit's queue. Whoever changes `queued` must unlink it.
enum class standing : std::uint8_t { free, queued, being_evicted, evicted };

/// Threads and fibres outside the runtime may call only through a `link_handle`.
enum class caller : std::uint8_t { process, anyone };

struct offer : list_hook {
  process_base* owner;
  union {
    void* value;         ///< The value to send, or the storage to receive into.
    duration::rep time;  ///< A delay, or a deadline since the clock's epoch.
    int descriptor;
  };
  union {
    conduit* target;
    open_file* file;  ///< Null for a descriptor that is only a number.
  };
  site where;
  std::uint32_t order;  ///< Scratch, for choosing among the offers of an ALT.
  action kind;
  standing in_queue;
  caller from;  ///< To a handle, a link that has been destroyed is only closed.
  /// The owner is blocked on this offer alone, on a local channel, so a partner may complete it
  /// without claiming the owner.
  bool quick;
};

enum class preference : std::uint8_t { first, fair };

struct choice {
  offer* chosen;  ///< Null if the wait was given up.
  outcome result;
};

/// Waits until one of the offers can be carried out, and carries out that one alone. The result
/// is `done`, `closed` or `given_up`; every other ending is thrown.
choice select(offer* offers, std::size_t count, preference prefer, caller from = caller::process);

/// Throws `channel_closed`, unless that would end the program because the process is cancelled
/// and already unwinding. It cannot name the channel, which its closer may have destroyed.
void report_closed(site where);

/// Ends a cancelled process that cannot go on unwinding, for want of a value to receive.
[[noreturn]] void abandon_process();

/// What a wait that was given up returns in place of its value.
template <class T>
T substitute() {
  if constexpr (std::is_void_v<T> || std::is_default_constructible_v<T>) {
    return T();
  } else {
    abandon_process();
  }
}

/// Lets the sender of an extended rendezvous go when the receiver's handler ends.
class held_sender {
 public:
  held_sender() noexcept;
  held_sender(const held_sender&) = delete;
  held_sender& operator=(const held_sender&) = delete;
  ~held_sender();

 private:
  process_base* sender_;
  held_sender* outer_;
};

/// Converts any duration, rounding up and saturating, so that `hours::max()` means for ever.
template <class Rep, class Period>
constexpr duration to_duration(std::chrono::duration<Rep, Period> length) {
  const std::chrono::duration<long double, duration::period> exact = length;
  if (!(exact.count() > 0)) return duration::zero();
  if (exact.count() >= static_cast<long double>(duration::max().count())) return duration::max();
  return std::chrono::ceil<duration>(length);
}

inline void offer_timer(offer& timer, duration length, site where) noexcept {
  timer.kind = action::delay;
  timer.time = length.count();
  timer.where = where;
}

inline void offer_timer(offer& timer, time_point deadline, site where) noexcept {
  timer.kind = action::deadline;
  timer.time = deadline.time_since_epoch().count();
  timer.where = where;
}

inline void offer_exchange(offer& exchange, action kind, conduit& channel, void* value, site where,
                           caller from) noexcept {
  exchange.kind = kind;
  exchange.from = from;
  exchange.target = &channel;
  exchange.value = value;
  exchange.where = where;
}

}  // namespace tryst::detail
