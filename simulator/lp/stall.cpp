// What a protocol sees of the supervisor.
#include <fmt/format.h>

#include "lp/supervisor.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim {

std::size_t stall::size() const noexcept { return host_.shown_.size(); }

const logical_process& stall::operator[](std::size_t process) const {
  if (process >= size())
    host_.all_.fail(
        fmt::format("recover() asked for logical process {}, but there are {}", process, size()));
  return *host_.shown_[process];
}

bool stall::has_work() const noexcept { return host_.bounds_.has_work(); }
bool stall::has_job(const input_link& input) const noexcept {
  return host_.bounds_.has_job(*input.port_);
}
stamp stall::lower_bound(const input_link& input) const noexcept {
  return detail::lower_bounds::of(*input.port_->line);
}

// Ranks must all give one answer, so they go by what they have agreed.
bool stall::is_stopping() const noexcept {
  const detail::stretch& run = host_.all_.run;
  return host_.all_.give_up_at || (run.hosts.ranks.size == 1 && run.watch.stop_requested());
}

void stall::raise_clock(const input_link& input, stamp time) {
  if (host_.all_.is_users)
    host_.checksum_ += detail::fingerprint(input.port_->line->index, time.time, time.rank);
  if (!input.holds_job()) host_.raise_clock(*input.port_, host_.all_.as_clock(time));
}

void stall::wake(std::size_t process) {
  host_.checksum_ += detail::fingerprint(process);
  if ((*this)[process].state() != logical_process::activity::finished)
    host_.order_for(*host_.shown_[process]);
}

void stall::release() {
  ++host_.checksum_;
  if (host_.orders_.empty()) return;
  if (!host_.has_released_) host_.end_pauses();
  host_.release();
}

void stall::count_deadlock() noexcept {
  ++host_.end_.sync.deadlocks;
  host_.cause_ = detail::stall_cause::deadlock;
}

void stall::count_leaps(std::uint64_t leaps) noexcept {
  host_.end_.sync.leaps += leaps;
  host_.cause_ = detail::stall_cause::leap;
  host_.all_.run.watch.report_overhead(detail::overhead::recoveries,
                                       leaps * detail::effort_of::turn);
}

}  // namespace tryst::sim
