// Global virtual time: a stamp before which nothing can be undone. It is found without stopping
// anyone, by markers that flush the links, as in the snapshots of Chandy and Lamport (1985).
//
// That is within a rank; `epochs.hpp` has what is added between ranks.
//
// In a round, each processor sends every other a marker. When it has all of theirs, it has all that
// they sent before, and reports the least of what it has pending and what it has sent since its own
// marker. The least report is GVT, and every processor works that out for itself.
//
// A processor may begin the next round while another awaits a report of this one, but cannot
// report in it. So markers of two rounds may be on their way at once, and reports of only one.
#pragma once

#include <array>
#include <optional>

#include "engine/event.hpp"

namespace tryst::sim::detail {

struct gvt_report {
  stamp least = end_of_time;
  /// Someone has been asked to stop.
  bool stopping = false;
  /// Someone sees more jobs than the run allows.
  bool crowded = false;
  /// The envelopes of the old epoch that were sent to other ranks, less those that came from them.
  std::int64_t in_transit = 0;

  void combine(const gvt_report& other) noexcept {
    least = std::min(least, other.least);
    stopping = stopping || other.stopping;
    crowded = crowded || other.crowded;
    in_transit += other.in_transit;
  }
};

/// What rides on an envelope to every other processor.
struct gvt_news {
  /// The number of a round.
  std::optional<std::uint64_t> marker;
  std::optional<gvt_report> report;

  bool empty() const noexcept { return !marker && !report; }
};

/// One processor's part in the rounds.
class gvt_rounds {
 public:
  explicit gvt_rounds(std::uint32_t processors) : others_(processors - 1) {}

  void hear(const gvt_news& news) noexcept {
    if (news.marker) ++markers_[*news.marker % 2];
    if (!news.report) return;
    all_.combine(*news.report);
    ++reports_;
  }

  /// What to tell the others, on envelopes that carry nothing earlier than `sending`. `local` has
  /// the next pending event. A round is begun if `wanted`, or if another processor has begun it.
  gvt_news speak(bool wanted, stamp sending, gvt_report local) noexcept {
    gvt_news news;
    if (!has_marked_ && (wanted || markers_[round_ % 2] > 0)) {
      // The marker follows what is on its own envelope, so the receivers will count that.
      news.marker = round_;
      has_marked_ = true;
      sent_since_marker_ = end_of_time;
    }
    if (!news.marker) sent_since_marker_ = std::min(sent_since_marker_, sending);
    if (has_marked_ && !has_reported_ && markers_[round_ % 2] == others_) {
      local.least = std::min(local.least, sent_since_marker_);
      all_.combine(*(news.report = local));
      has_reported_ = true;
    }
    return news;
  }

  /// Whether `speak` would now report.
  bool is_about_to_report(bool wanted) const noexcept {
    return !has_reported_ && markers_[round_ % 2] == others_ &&
           (has_marked_ || wanted || others_ > 0);
  }

  /// The outcome of the round, if it has just ended.
  std::optional<gvt_report> conclude() noexcept {
    if (!has_reported_ || reports_ < others_) return std::nullopt;
    markers_[round_++ % 2] = reports_ = 0;
    has_marked_ = has_reported_ = false;
    return std::exchange(all_, {});
  }

 private:
  std::uint32_t others_;
  std::uint64_t round_ = 0;
  std::array<std::uint32_t, 2> markers_{};
  std::uint32_t reports_ = 0;
  bool has_marked_ = false;
  bool has_reported_ = false;
  stamp sent_since_marker_ = end_of_time;
  gvt_report all_;
};

}  // namespace tryst::sim::detail
