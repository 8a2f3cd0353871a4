// The messages between ranks, and where they leave. Each is a `header` and then its contents.
#pragma once

#include <atomic>
#include <cstring>
#include <string>
#include <string_view>

#include "ranks/transport.hpp"

namespace tryst::detail {

enum class topic : std::uint32_t {
  // To a link's receiving end.
  open,           ///< The number is the capacity. Holds the type, a null and the name.
  value,          ///< Holds a value for the buffer.
  offer,          ///< Holds a value for a rendezvous. The number is its ticket.
  brief_offer,    ///< The same, only for a receiver that is waiting already.
  withdrawal,     ///< Takes back the offer with this ticket, if it is still there.
  sender_closed,  ///< Only withdrawals can follow.
  // To its sending end. Each offer gets exactly one of the first three.
  taken,
  declined,
  too_late,         ///< The link closed first.
  room,             ///< A value has left the buffer.
  wanted,           ///< A process has tried to receive since an offer was declined.
  receiver_closed,  ///< Only answers to offers can follow.
  // To the rank.
  failure,
};

struct header {
  topic about;
  std::int32_t from;
  std::uint64_t link;  ///< Counts the links that the sending end's rank has opened.
  std::uint64_t number;
};

inline header header_of(std::string_view message) noexcept {
  header found{};
  std::memcpy(&found, message.data(), sizeof found);
  return found;
}

inline std::string_view contents_of(std::string_view message) noexcept {
  return message.substr(sizeof(header));
}

/// Any thread may use it.
class outlet {
 public:
  explicit outlet(transport& between) noexcept : transport_(between) {}

  /// A message to add contents to.
  static std::string blank() { return std::string(sizeof(header), '\0'); }

  void post(int to, topic about, std::uint64_t link = 0, std::uint64_t number = 0,
            std::string message = blank()) {
    const header front{about, transport_.rank, link, number};
    std::memcpy(message.data(), &front, sizeof front);
    transport_.send(to, std::move(message));
    ++sent_;
  }

  std::int64_t sent() const noexcept { return sent_; }

 private:
  transport& transport_;
  std::atomic<std::int64_t> sent_{0};
};

}  // namespace tryst::detail
