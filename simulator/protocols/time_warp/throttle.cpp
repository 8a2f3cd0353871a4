#include "protocols/time_warp/throttle.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::uint64_t credit = 16384;

stamp just_after(stamp gvt) noexcept { return {gvt.time, gvt.rank + 1}; }

}  // namespace

throttle::throttle(const network& net, std::uint32_t processors)
    : options_(net.options),
      most_bytes_(
          static_cast<std::size_t>(std::min(options_.memory_limit * 0x1p20 / processors, 0x1p60))),
      window_(options_.optimism ? net.time.to_ticks(*options_.optimism) : 1),
      save_every_(options_.save_every.value_or(8)) {}

stamp throttle::limit(stamp gvt, std::size_t bytes) const noexcept {
  if (bytes > most_bytes_ / 8 * 7 || outstanding_ > 2 * credit) return just_after(gvt);
  return std::max(just_after(gvt), stamp{bound_after(gvt.time, window_), 0});
}

std::size_t throttle::slice(std::size_t bytes) const noexcept {
  // Any event may have to save a state.
  constexpr std::size_t large_state = 2048;
  return std::clamp<std::size_t>((most_bytes_ - std::min(bytes, most_bytes_)) / large_state, 1,
                                 slice_);
}

void throttle::ran(tick now, const optimism_cost& total, std::uint64_t rollbacks) {
  if (const std::uint64_t executed = total.executed - seen_.executed; executed > 0) {
    marks_.push_back({now, executed});
    outstanding_ += executed;
    since_round_ += executed;
  }
  for (std::uint64_t undone = total.undone - seen_.undone; undone > 0 && !marks_.empty();) {
    const std::uint64_t taken = std::min(undone, marks_.back().events);
    undone -= taken;
    outstanding_ -= taken;
    if ((marks_.back().events -= taken) == 0) marks_.pop_back();
  }
  seen_ = total;
  rollbacks_ = rollbacks;
}

void throttle::on_round(stamp gvt) {
  for (; !marks_.empty() && marks_.front().time <= gvt.time; marks_.pop_front())
    outstanding_ -= marks_.front().events;
  lead_ = marks_.empty() ? 0 : std::max<tick>(marks_.back().time - gvt.time, 0);
  since_round_ = 0;
  tune();
}

void throttle::tune() {
  const std::uint64_t executed = seen_.executed - tuned_.executed;
  const std::uint64_t undone = seen_.undone - tuned_.undone;
  const std::uint64_t rollbacks = rollbacks_ - tuned_rollbacks_;
  // Until the first rollback, there is every reason to be bolder.
  if (executed < 64 && rollbacks_ > 0) return;
  const bool wasteful = undone > executed / 4;
  if (options_.optimism) {
    // The window is the user's.
  } else if (outstanding_ > credit) {
    window_ = std::min(window_, lead_) / 4 * 3 + 1;
  } else if (wasteful) {
    window_ = window_ / 4 * 3 + 1;
  } else if (was_held_back_ && undone <= executed / 8) {
    window_ = std::min(window_ + (rollbacks_ == 0 ? window_ : window_ / 8) + 1, last_tick);
  }
  slice_ = std::clamp<std::size_t>(undone > executed / 16 ? slice_ / 4 * 3 : slice_ + slice_ / 4, 8,
                                   512);
  if (!options_.save_every && executed >= 64) {
    // A saved state costs about eight events, and a rollback coasts through half an interval. The
    // sum is least at this square root (Lin, Preiss, Loucks and Lazowska, 1993).
    const double best =
        std::sqrt(16.0 * static_cast<double>(executed) / (static_cast<double>(rollbacks) + 0.1));
    save_every_ = (save_every_ + static_cast<std::size_t>(std::clamp(best, 1.0, 32.0)) + 1) / 2;
  }
  tuned_ = seen_;
  tuned_rollbacks_ = rollbacks_;
  was_held_back_ = false;
}

}  // namespace tryst::sim::detail
