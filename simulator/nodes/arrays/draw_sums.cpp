#include "nodes/arrays/draw_sums.hpp"

#include <cmath>
#include <utility>

#include "random/draws.hpp"

namespace tryst::sim::detail {

void draw_sums::foresee(worker_group& workers) {
  sums_ = {};
  if (!std::exchange(was_used_, false)) used_to_.reset();
  if (!used_to_ || !skipped_) return;
  const double margin = std::min({error_, *skipped_, static_cast<double>(asked_count_) / 2});
  cover(*used_to_ + static_cast<std::uint64_t>(*skipped_ - margin),
        asked_count_ + static_cast<std::size_t>(2 * margin), workers);
}

void draw_sums::use(std::size_t count) noexcept {
  if (used_to_) {
    const auto skipped = static_cast<double>(asked_ - *used_to_);
    const double error = skipped - skipped_.value_or(skipped);
    skipped_ = skipped - error * 7 / 8;
    error_ += (std::abs(error) - error_) / 8;
  }
  used_to_ = asked_ + count;
  was_used_ = true;
}

bool draw_sums::cover(std::uint64_t first, std::size_t count, worker_group& workers) {
  asked_ = first;
  asked_count_ = count;
  const std::uint64_t end = first + count;
  if (end < first_ || first > end_) sums_ = {};
  make_room(first, end, workers.pool);
  const bool fits =
      (first >= first_ || add(first, first_, workers)) && (end <= end_ || add(end_, end, workers));
  if (!fits) sums_ = {};
  return fits;
}

void draw_sums::make_room(std::uint64_t first, std::uint64_t end, buffer_pool& pool) {
  const bool is_empty = sums_.capacity() == 0;
  if (is_empty) {
    first_ = end_ = first;
    longest_ = 0;
  }
  first = std::min(first, first_);
  end = std::max(end, end_);
  if (first >= base_ && end - base_ < sums_.capacity()) return;
  const std::uint64_t spare = (end - first) / 8;
  const std::uint64_t base = first - std::min(first, spare);
  buffer<tick> fresh(pool, end - base + spare + 1);
  fresh[first_ - base] = 0;
  if (!is_empty) std::copy_n(&at(first_), end_ - first_ + 1, &fresh[first_ - base]);
  sums_ = std::move(fresh);
  base_ = base;
}

/// Each chunk sums its own draws, and then adds the sum of those before it.
bool draw_sums::add(std::uint64_t first, std::uint64_t end, worker_group& workers) {
  const bool is_before = first < first_;
  const tick joint = at(is_before ? first_ : end_);
  first_ = std::min(first, first_);
  end_ = std::max(end, end_);
  tick* const out = &at(first + 1);
  const chunking chunks = workers.split(end - first);
  std::vector<tick> by_chunk(chunks.count);
  workers.each(chunks, [&](chunk own) {
    by_chunk[own.index] =
        draws_.fill(workers.vectors, first + own.first, {out + own.first, own.size()});
    if (surely_fit(own.size(), by_chunk[own.index], last_tick))
      workers.vectors.running_sum(out + own.first, own.size(), 0);
  });
  longest_ = std::max(longest_, *std::max_element(by_chunk.begin(), by_chunk.end()));
  if (!surely_fit(end_ - first_, longest_, last_tick)) return false;

  tick total = 0;
  for (std::size_t index = 0; index < chunks.count; ++index)
    by_chunk[index] = std::exchange(total, total + out[chunks[index].end - 1]);
  const tick start = at(first) = is_before ? joint - total : joint;
  if (start == 0 && chunks.count == 1) return true;
  workers.each(chunks, [&](chunk own) {
    const tick before = start + by_chunk[own.index];
    for (tick& each : std::span(out + own.first, own.size())) each += before;
  });
  return true;
}

std::size_t draw_sums::count_to_reach(tick wanted) const noexcept {
  const tick* const first = &at(asked_);
  return static_cast<std::size_t>(std::lower_bound(first, first + asked_count_, *first + wanted) -
                                  first);
}

}  // namespace tryst::sim::detail
