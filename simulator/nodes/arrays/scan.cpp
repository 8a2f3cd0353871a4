// D[n] = max(A[n], D[n - 1]) + S[n]. A whole chunk maps the departure before it, x, to its own last
// one, max(x + u, v): u is its total service, and v that departure if the server starts empty.
#include "nodes/arrays/single_server.hpp"

namespace tryst::sim::detail {
namespace {

class scanned_server final : public single_server {
 public:
  explicit scanned_server(server_batch batch)
      : single_server(std::move(batch)), parts_(batch_.chunks.count) {}

  void guess(const draw_chunk& draw, std::span<const tick> /*likely_pending*/) override {
    batch_.workers.each(batch_.chunks, [&](chunk own) {
      summary& part = parts_[own.index];
      part.longest_service = draw(own, batch_.services.data());
      if (!surely_in_time(part.longest_service, {})) return;
      part.service =
          batch_.workers.vectors.departures(batch_.arrivals + own.first, services() + own.first,
                                            own.size(), batch_.departs + own.first);
    });
  }

  bool settle(std::vector<tick> pending) override {
    pending_ = std::move(pending);
    tick free = pending_.empty() ? 0 : pending_.back();
    for (std::size_t index = 0; index < parts_.size(); ++index) {
      if (!surely_in_time(parts_[index].longest_service, pending_)) return false;
      parts_[index].entry = free;
      free = std::max(free + parts_[index].service, batch_.departs[batch_.chunks[index].end - 1]);
    }
    batch_.workers.each(batch_.chunks, [&](chunk own) { catch_up(own, parts_[own.index].entry); });
    return true;
  }

  std::uint64_t finish(std::uint64_t longest, const std::function<void(chunk)>& enter) override {
    batch_.workers.each(batch_.chunks, [&](chunk own) {
      parts_[own.index].longest_queue = longest_within(own, longest);
      enter(own);
    });
    for (const summary& each : parts_) longest = std::max(longest, each.longest_queue);
    for (std::size_t index = 0; index < parts_.size(); ++index)
      longest = longest_at_start(batch_.chunks[index], longest);
    return longest;
  }

 private:
  struct summary {
    tick longest_service = 0;
    tick service = 0;
    tick entry = 0;
    std::uint64_t longest_queue = 0;
  };

  /// Delays the chunk's first busy period for work left from before. Later ones are as they were.
  void catch_up(chunk own, tick free) const noexcept {
    const tick* const lengths = services();
    tick* const departs = batch_.departs;
    for (std::size_t at = own.first; at < own.end; ++at) {
      free += lengths[at];
      if (free <= departs[at]) return;
      departs[at] = free;
    }
  }

  std::size_t first_measured(chunk own) const noexcept {
    return static_cast<std::size_t>(
        std::lower_bound(batch_.arrivals + own.first, batch_.arrivals + own.end, batch_.warmup) -
        batch_.arrivals);
  }

  /// A job finds more than m before it if the one m + 1 places ahead has not left. This looks only
  /// at jobs whose m + 1 places are within the chunk.
  std::uint64_t longest_within(chunk own, std::uint64_t most) const noexcept {
    const tick* const departs = batch_.departs;
    const tick* const arrivals = batch_.arrivals;
    for (std::size_t at = std::max(first_measured(own), own.first + most + 1); at < own.end; ++at) {
      while (departs[at - most - 1] > arrivals[at]) [[unlikely]] {
          if (at == own.first + ++most) break;
        }
    }
    return most;
  }

  /// Looks at the others.
  std::uint64_t longest_at_start(chunk own, std::uint64_t most) const noexcept {
    const auto ahead_departs = [&](std::size_t at) {
      if (at > most) return batch_.departs[at - most - 1];
      const std::size_t back = most - at;
      return back < pending_.size() ? pending_[pending_.size() - 1 - back] : 0;
    };
    for (std::size_t at = first_measured(own); at < own.end && at <= own.first + most; ++at) {
      while (ahead_departs(at) > batch_.arrivals[at]) ++most;
    }
    return most;
  }

  std::vector<summary> parts_;
  std::vector<tick> pending_;
};

}  // namespace

std::unique_ptr<single_server> scan_departures(server_batch batch) {
  return std::make_unique<scanned_server>(std::move(batch));
}

}  // namespace tryst::sim::detail
