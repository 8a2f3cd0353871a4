// What stands in for the other half of a link whose ends are on two ranks.
//
// The conduit of such a link has no buffer and no quick path. It keeps the lock and the queue of
// waiters, and asks its far side for all else. The far sides are in `runtime/ranks/`.
#pragma once

#include <string>
#include <tryst/detail/conduit.hpp>

#include "waiting.hpp"

namespace tryst::detail {

class far_side {
 public:
  far_side(const far_side&) = delete;
  far_side& operator=(const far_side&) = delete;
  virtual ~far_side() = default;

  // The caller of these two holds the link's lock.

  /// Like `conduit::attempt`, for a send or a receive. A send without a buffer is never carried
  /// out here: its result may be `likely`, and the sender then calls `meet`.
  virtual bool attempt(offer& mine, outcome& result, wake_list& woken) = 0;
  /// `is_dropped` says that nobody on this rank can use the link again.
  virtual void close(bool is_dropped, wake_list& woken) noexcept = 0;

  /// Offers the running process's value to the other rank, and to nobody else, until `deadline`.
  /// The result is `given_up` or `cancelled` only if the value is sure not to have been taken.
  virtual outcome meet(offer& /*mine*/, time_point /*deadline*/, bool /*grace*/) {
    return outcome::closed;
  }

  /// Such as `to rank 2`.
  virtual std::string describe() const = 0;

  conduit& link() const noexcept { return link_; }

 protected:
  /// Makes a link that owns this object. The link starts with one share in its memory.
  far_side(std::string name, std::size_t capacity, site made);

  // The caller of these holds the link's lock.

  /// Claims the first process that waits to send or to receive, and takes its offer off the queue.
  offer* claim_waiter(action kind) noexcept;
  /// Sets what `size()` gives. A closed link is drained when that is 0.
  void show_size(std::size_t values, wake_list& woken) noexcept;
  /// Closes this half of the link.
  void shut(wake_list& woken) noexcept { link_.close_now(woken); }

 private:
  conduit& link_;
};

}  // namespace tryst::detail
