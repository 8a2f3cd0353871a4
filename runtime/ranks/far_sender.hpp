// The sending end of a link to another rank.
//
// With a buffer, a send needs only room, which this end counts. Without one, the receiver's rank
// alone decides whether a value is taken. A sender that times out or is cancelled asks for its
// offer back, and does nothing else until it has the answer. So no value is lost or sent twice.
//
// The link's lock guards everything here. Messages are posted under it, and so keep their order.
#pragma once

#include <optional>
#include <tryst/ranks.hpp>

#include "ranks/outlet.hpp"
#include "src/far_side.hpp"

namespace tryst::detail {

class far_sender final : public far_side {
 public:
  far_sender(outlet& out, const link_request& wanted, std::uint64_t number);

  bool attempt(offer& mine, outcome& result, wake_list& woken) override;
  void close(bool is_dropped, wake_list& woken) noexcept override;
  outcome meet(offer& mine, time_point deadline, bool grace) override;
  std::string describe() const override;

  /// Returns whether that was the link's last message.
  bool hear(const header& front);

 private:
  /// An offer that has not been answered. It lives on its owner's stack.
  struct open_offer : list_hook {
    process_base* owner = nullptr;
    std::uint64_t ticket = 0;
    std::optional<topic> answer;
  };

  std::string pack(const offer& mine) const;
  void fill_buffer(const offer& mine, wake_list& woken);
  void admit_waiter(wake_list& woken);
  void answer(const header& front, wake_list& woken);

  outlet& out_;
  const packing& values_;
  const int rank_;
  const std::uint64_t number_;
  list<open_offer> open_offers_;
  std::uint64_t tickets_ = 0;
  std::size_t buffered_ = 0;
  /// False from a declined offer until the other rank says that a value is wanted.
  bool may_be_wanted_ = true;
  bool has_heard_close_ = false;
};

}  // namespace tryst::detail
