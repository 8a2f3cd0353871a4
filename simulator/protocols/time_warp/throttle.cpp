#include "protocols/time_warp/throttle.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::uint64_t credit = 16384;

}  // namespace

throttle::throttle(const network& net, std::uint32_t processors, std::uint32_t here)
    : options_(net.options),
      most_bytes_(
          static_cast<std::size_t>(std::min(options_.memory_limit * 0x1p20 / here, 0x1p60))),
      window_(options_.optimism ? net.time.to_ticks(*options_.optimism) : 1),
      save_every_(options_.save_every.value_or(8)),
      processors_(processors) {}

bool throttle::is_choked(std::size_t bytes) const noexcept {
  return bytes > most_bytes_ / 8 * 7 || outstanding_ > 2 * credit;
}

stamp throttle::limit(stamp gvt, std::size_t bytes) const noexcept {
  return is_choked(bytes) || cautious_rounds_ > 0
             ? just_after(gvt)
             : std::max(just_after(gvt), stamp{bound_after(gvt.time, window_), 0});
}

std::size_t throttle::slice(std::size_t bytes) const noexcept {
  // Any event may have to save a state. But once only those at GVT may run, nothing is gained by
  // delay.
  constexpr std::size_t large_state = 2048;
  return is_choked(bytes) ? slice_
                          : std::clamp<std::size_t>((most_bytes_ - bytes) / large_state, 1, slice_);
}

bool throttle::is_choked_by_work_after(tick next, std::size_t bytes) const noexcept {
  if (!is_choked(bytes)) return false;
  std::uint64_t later = 0;
  for (auto mark = marks_.upper_bound(next); mark != marks_.end(); ++mark) later += mark->second;
  return later > outstanding_ / 2;
}

void throttle::ran(tick now, const totals& so_far) {
  for (std::uint64_t undone = so_far.undone - seen_.undone; undone > 0 && !marks_.empty();) {
    const auto latest = std::prev(marks_.end());
    const std::uint64_t taken = std::min(undone, latest->second);
    undone -= taken;
    outstanding_ -= taken;
    if ((latest->second -= taken) == 0) marks_.erase(latest);
  }
  if (const std::uint64_t executed = so_far.executed - seen_.executed; executed > 0) {
    marks_[now] += executed;
    outstanding_ += executed;
    since_round_ += executed;
  }
  seen_ = so_far;
}

void throttle::on_round(stamp gvt) {
  for (; !marks_.empty() && marks_.begin()->first <= gvt.time; marks_.erase(marks_.begin()))
    outstanding_ -= marks_.begin()->second;
  since_round_ = 0;
  watch_for_a_chase();
  tune(marks_.empty() ? 0 : marks_.rbegin()->first - gvt.time);
}

/// A false job can go round a cycle for ever, one hop ahead of its anti-message: each node that it
/// passes is rolled back, and so routes it the same way next time. GVT follows the pair, so no
/// bound on optimism stops them. A processor that runs only what is at GVT lets the two meet.
void throttle::watch_for_a_chase() noexcept {
  constexpr std::uint64_t many_rollbacks = 64;
  constexpr std::uint64_t few_events = 4;
  if (cautious_rounds_ > 0) --cautious_rounds_;
  if (seen_.rollbacks - watched_.rollbacks < many_rollbacks) return;
  if (seen_.executed - watched_.executed < seen_.undone - watched_.undone + few_events)
    cautious_rounds_ = 8 + 4 * processors_;
  watched_ = seen_;
}

void throttle::tune(tick lead) {
  const std::uint64_t executed = seen_.executed - tuned_.executed;
  const std::uint64_t waste = seen_.waste - tuned_.waste;
  // Until the first rollback, there is every reason to be bolder.
  if (executed < 64 && seen_.rollbacks > 0) return;
  if (!options_.optimism) tune_window(executed, waste, lead);
  slice_ =
      std::clamp<std::size_t>(waste > executed / 16 ? slice_ / 4 * 3 : slice_ + slice_ / 4, 8, 512);
  if (!options_.save_every && executed >= 64) {
    // A saved state costs about as much as coasting through 24 events, and a rollback coasts
    // through half an interval. The sum is least at this square root (Lin, Preiss, Loucks and
    // Lazowska, 1993).
    const auto rollbacks = static_cast<double>(seen_.rollbacks - tuned_.rollbacks);
    const double best = std::sqrt(48.0 * static_cast<double>(executed) / (rollbacks + 0.1));
    save_every_ = (save_every_ + static_cast<std::size_t>(std::clamp(best, 1.0, 64.0)) + 1) / 2;
  }
  tuned_ = seen_;
  was_held_back_ = false;
}

void throttle::tune_window(std::uint64_t executed, std::uint64_t waste, tick lead) {
  debt_ += waste;
  debt_ -= std::min(debt_, executed / 4);
  if (outstanding_ > credit) {
    window_ = std::min(window_, lead) / 4 * 3 + 1;
  } else if (waste > executed / 4) {
    window_ = (waste > 4 * executed ? window_ / 4 : window_ / 4 * 3) + 1;
  } else if (was_held_back_ && waste <= executed / 8 && debt_ == 0) {
    window_ = std::min(window_ + (seen_.rollbacks == 0 ? window_ : window_ / 8) + 1, last_tick);
  }
}

}  // namespace tryst::sim::detail
