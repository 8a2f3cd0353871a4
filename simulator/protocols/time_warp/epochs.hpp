// GVT between ranks, by the method of Mattern (1993). No marker crosses between them. Each envelope
// that does has the colour of its sender's *epoch*, and the processors count those of each colour.
//
// 1. With its first report towards a new GVT, a processor begins a new epoch.
// 2. Each report has the envelopes of the old colour that the processor has sent, less those that
//    it has received. Its least stamp covers all that the processor has sent in the new epoch.
// 3. One reduction adds up those counts, and takes the least stamp. If the sum is 0, no old
//    envelope is on its way, and that stamp is GVT. Otherwise the processors report again.
//
// No epoch begins until the one before the last has no envelope left, so two colours are enough.
#pragma once

#include <array>

#include "protocols/time_warp/gvt.hpp"
#include "transport/rank_rounds.hpp"

namespace tryst::sim::detail {

/// One processor's part.
class epochs {
 public:
  /// Call for each envelope to another rank. Gives its colour.
  std::uint32_t count_sent() noexcept {
    ++balances_[colour_];
    return colour_;
  }
  void count_received(std::uint32_t colour) noexcept { --balances_[colour]; }

  /// Call before sending any envelopes, with the earliest stamp in them.
  void note_sending(stamp earliest) noexcept { least_sent_ = std::min(least_sent_, earliest); }

  /// Completes a report, which goes before envelopes that have nothing earlier than `sending`.
  void complete(gvt_report& own, stamp sending) noexcept {
    if (!std::exchange(is_seeking_, true)) {
      colour_ ^= 1U;
      least_sent_ = sending;
    }
    own.least = std::min(own.least, least_sent_);
    own.in_transit = balances_[colour_ ^ 1U];
  }

  /// It has reported, and that has not yet led to a GVT.
  bool is_seeking() const noexcept { return is_seeking_; }

  static ballot ballot_for(const gvt_report& of_rank) noexcept {
    return {of_rank.in_transit, of_rank.least, {of_rank.stopping ? 1 : 0, of_rank.crowded ? 1 : 0}};
  }

  /// Empty if all must report again.
  std::optional<gvt_report> conclude(const ballot& all) noexcept {
    if (all.sum != 0) return std::nullopt;
    is_seeking_ = false;
    return gvt_report{all.least, all.greatest[0] != 0, all.greatest[1] != 0};
  }

 private:
  std::uint32_t colour_ = 0;
  /// By colour.
  std::array<std::int64_t, 2> balances_{};
  stamp least_sent_ = end_of_time;
  bool is_seeking_ = false;
};

}  // namespace tryst::sim::detail
