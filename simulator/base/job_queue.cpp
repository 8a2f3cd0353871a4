#include "base/job_queue.hpp"

#include <algorithm>
#include <cstring>

namespace tryst::sim::detail {
namespace {

/// For this many words the C library would use `rep movsb`, which is slow on some AMD CPUs.
void copy_words(const std::uint64_t* from, std::size_t count, std::uint64_t* to) noexcept {
  constexpr std::size_t line = 8;
  for (; count >= line; count -= line, from += line, to += line)
    std::memcpy(to, from, line * sizeof *to);
  std::copy_n(from, count, to);
}

}  // namespace

std::size_t job_columns::count_before(tick limit) const noexcept {
  return static_cast<std::size_t>(std::lower_bound(time(), time() + size, limit) - time());
}

void job_columns::copy_to(const job_columns& target, std::size_t first_column) const noexcept {
  for (std::size_t index = first_column; index < columns; ++index)
    copy_words(column(index), size, target.column(index));
}

job_columns job_queue::append(buffer_pool& pool, std::size_t count) {
  if (tail_ + count > stride_) move(pool, 2 * size() + count);
  tail_ += count;
  return jobs().part(size() - count, size());
}

void job_queue::push(buffer_pool& pool, tick arrives, const job_data& job) {
  const job_columns added = append(pool, 1);
  *added.time() = arrives;
  *added.born() = job.born;
  *added.id() = job.id;
  *added.origin() = job_columns::origin_of(job);
  *added.lineage() = job.lineage;
}

void job_queue::drop_first(buffer_pool& pool, std::size_t count) {
  head_ += count;
  if (size() == 0) {
    *this = {};
  } else if (size() < stride_ / 16) {
    move(pool, size());
  }
}

void job_queue::move(buffer_pool& pool, std::size_t room) {
  constexpr std::size_t line = 8;
  buffer<std::uint64_t> fresh(pool, job_columns::columns * (room + line));
  const std::size_t stride = fresh.capacity() / job_columns::columns / line * line;
  jobs().copy_to({fresh.data(), stride, size()});
  words_ = std::move(fresh);
  stride_ = stride;
  tail_ = size();
  head_ = 0;
}

}  // namespace tryst::sim::detail
