#include "protocols/recurrence/source_times.hpp"

namespace tryst::sim::detail {

std::size_t source_times::wanted(std::size_t batch, tick reached, tick until) const noexcept {
  if (horizon() >= until) return 0;
  // Very many jobs may share a tick.
  return std::max(part_of(batch, share), horizon() <= reached ? 2 * count_ : count_) - count_;
}

void source_times::extend(std::size_t more, tick until, worker_group& workers) {
  if (more == 0) return;
  if (count_ + more > times_.capacity() || count_ + more < times_.capacity() / 8) {
    buffer<tick> fresh(workers.pool, count_ + more);
    std::copy_n(times_.data(), count_, fresh.data());
    times_ = std::move(fresh);
  }
  count_ += rest_.next_many({times_.data() + count_, more}, until, workers);
}

std::span<const tick> source_times::before(tick limit) const noexcept {
  return {times_.data(), std::lower_bound(times_.data(), times_.data() + count_, limit)};
}

timetable_step source_times::step_to(tick limit) const noexcept {
  const std::size_t count = before(limit).size();
  return {count, count > 0 ? times_[count - 1] : 0, times_[count]};
}

void source_times::drop_first(std::size_t count) {
  made_ = count;
  count_ -= count;
  if (count > 0) std::copy_n(times_.data() + count, count_, times_.data());
}

double source_times::next_share(double share, std::size_t made, std::size_t all_made) noexcept {
  if (all_made == 0) return share;
  return share + (static_cast<double>(made) / static_cast<double>(all_made) - share) / 4;
}

}  // namespace tryst::sim::detail
