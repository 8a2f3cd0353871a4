// The receiving end of a link from another rank. It is made by whichever comes first: the call of
// `link_from`, or the message that the sender has opened the link.
//
// Offers and buffered values wait here as bytes, until a process takes one. So an ALT chooses among
// them as it does among local senders. A receiver that closes a link with a buffer only asks the
// sender to, since values that were sent before that may still be on their way.
//
// The link's lock guards everything here. Messages are posted under it, and so keep their order.
#pragma once

#include <atomic>
#include <deque>
#include <exception>
#include <tryst/ranks.hpp>

#include "ranks/outlet.hpp"
#include "src/far_side.hpp"

namespace tryst::detail {

class far_receiver final : public far_side {
 public:
  far_receiver(outlet& out, int rank, std::string name, std::size_t capacity);

  /// A process has asked for this end.
  void adopt(const packing& values) noexcept;
  /// The sender has opened its end.
  void connect(std::uint64_t number);

  bool attempt(offer& mine, outcome& result, wake_list& woken) override;
  void close(bool is_dropped, wake_list& woken) noexcept override;
  std::string describe() const override;

  bool is_adopted() const noexcept { return values_ != nullptr; }
  /// Returns whether the link needs no more messages.
  bool hear(std::string message);

 private:
  struct held_offer;

  void hand_over(offer& receiver, wake_list& woken);
  void arrive(std::string message, wake_list& woken);
  void decline(std::uint64_t ticket);
  void answer(std::uint64_t ticket, topic verdict) { out_.post(rank_, verdict, number_, ticket); }
  void say_closed();
  void close_fully(wake_list& woken);

  outlet& out_;
  const int rank_;
  const packing* values_ = nullptr;
  std::atomic<std::uint64_t> number_{0};  ///< 0 until it is connected. Reports read it unlocked.
  std::deque<std::string> come_;
  /// From reading a brief offer, which is gone when the receiver tries again.
  std::exception_ptr unread_;
  bool has_declined_ = false;  ///< The sender must hear of the next try to receive.
  bool is_closing_ = false;
  bool is_dropped_ = false;
};

}  // namespace tryst::detail
