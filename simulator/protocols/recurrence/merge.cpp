#include "protocols/recurrence/merge.hpp"

#include <numeric>
#include <utility>

namespace tryst::sim::detail {
namespace {

__extension__ using wide_key = unsigned __int128;

std::size_t total_of(std::span<const job_columns> runs) noexcept {
  std::size_t total = 0;
  for (const job_columns& each : runs) total += each.size;
  return total;
}

/// Works from both ends at once, which gives the CPU two chains of loads to overlap, and has no
/// branch that depends on a key. No two keys are equal, so the ends cannot take the same one.
template <class Key>
void merge_two(const Key* a, const Key* a_end, const Key* b, const Key* b_end, Key* out) noexcept {
  Key* out_end = out + (a_end - a) + (b_end - b);
  while (a < a_end && b < b_end) {
    for (auto steps = std::min(a_end - a, b_end - b); steps > 0; --steps) {
      const auto a_first = static_cast<std::ptrdiff_t>(*a < *b);
      const auto a_last = static_cast<std::ptrdiff_t>(a_end[-1] > b_end[-1]);
      *out++ = std::min(*a, *b);
      *--out_end = std::max(a_end[-1], b_end[-1]);
      a += a_first;
      b += 1 - a_first;
      a_end -= a_last;
      b_end -= 1 - a_last;
    }
  }
  if (a < a_end) std::copy(a, a_end, out);
  if (b < b_end) std::copy(b, b_end, out);
}

/// A merge sort that begins from the runs that are already in order. Returns where the result is.
template <class Key>
Key* sort_keys(Key* keys, Key* spare, std::size_t count) {
  std::vector<std::size_t> starts{0};
  for (std::size_t at = 1; at < count; ++at) {
    if (keys[at] < keys[at - 1]) starts.push_back(at);
  }
  for (; starts.size() > 1; std::swap(keys, spare)) {
    const std::size_t pairs = (starts.size() + 1) / 2;
    starts.resize(2 * pairs + 1, count);
    for (std::size_t pair = 0; pair < pairs; ++pair) {
      const std::size_t first = starts[pair] = starts[2 * pair];
      Key* const middle = keys + starts[2 * pair + 1];
      merge_two(keys + first, middle, middle, keys + starts[2 * pair + 2], spare + first);
    }
    starts.resize(pairs);
  }
  return keys;
}

/// A key is the job's time after `earliest`, then its piece, then its place in that.
struct key_layout {
  tick earliest = never;
  unsigned time_bits = 0;
  unsigned piece_bits = 0;
  unsigned place_bits = 0;

  explicit key_layout(std::span<const job_columns> pieces)
      : piece_bits(static_cast<unsigned>(std::bit_width(pieces.size()))) {
    tick latest = 0;
    for (const job_columns& each : pieces) {
      place_bits = std::max(place_bits, static_cast<unsigned>(std::bit_width(each.size)));
      for (const tick time : std::span(each.time(), each.size)) {
        earliest = std::min(earliest, time);
        latest = std::max(latest, time);
      }
    }
    time_bits =
        static_cast<unsigned>(std::bit_width(static_cast<std::uint64_t>(latest - earliest)));
  }
};

template <class Key>
void order_by(const key_layout layout, std::span<const job_columns> pieces, const job_columns out,
              buffer_pool& pool) {
  const buffer<Key> keys(pool, out.size);
  const buffer<Key> spare(pool, out.size);
  const unsigned low_bits = layout.piece_bits + layout.place_bits;
  Key* next = keys.data();
  for (std::uint64_t piece = 0; const job_columns each : pieces) {
    for (std::uint64_t low = piece++ << layout.place_bits;
         const tick time : std::span(each.time(), each.size))
      *next++ = static_cast<Key>(time - layout.earliest) << low_bits | low++;
  }
  const Key* const in_order = sort_keys(keys.data(), spare.data(), out.size);
  for (std::size_t at = 0; at < out.size; ++at) {
    const auto low = static_cast<std::uint64_t>(in_order[at] & ((Key{1} << low_bits) - 1));
    const job_columns from = pieces[low >> layout.place_bits];
    const std::uint64_t place = low & ((std::uint64_t{1} << layout.place_bits) - 1);
    for (std::size_t column = 0; column < job_columns::columns; ++column)
      out.column(column)[at] = from.column(column)[place];
  }
}

void order(std::span<const job_columns> pieces, const job_columns& out, buffer_pool& pool) {
  if (out.size == 0) return;
  const key_layout layout(pieces);
  layout.time_bits + layout.piece_bits + layout.place_bits < 64
      ? order_by<std::uint64_t>(layout, pieces, out, pool)
      : order_by<wide_key>(layout, pieces, out, pool);
}

/// Whether each run ends before the next begins, or ties with it.
bool follow_each_other(std::span<const job_columns> runs) noexcept {
  tick last = 0;
  for (const job_columns& each : runs) {
    if (each.size > 0 && *each.time() < std::exchange(last, each.time()[each.size - 1]))
      return false;
  }
  return true;
}

void concatenate(std::span<const job_columns> runs, const job_columns& out) noexcept {
  for (std::size_t first = 0; const job_columns& each : runs) {
    each.copy_to(out.part(first, first + each.size));
    first += each.size;
  }
}

}  // namespace

/// Bisects on time, and shares out the jobs of the last tick in the order of the runs.
std::vector<std::size_t> cut_at_rank(std::span<const job_columns> runs, std::size_t rank) {
  // By run: how many are before the time `early`, which is too few, and before `late`.
  std::vector<std::size_t> low(runs.size());
  std::vector<std::size_t> high(runs.size());
  std::vector<std::size_t> middle(runs.size());
  tick early = never;
  tick late = 0;
  for (std::size_t index = 0; index < runs.size(); ++index) {
    if ((high[index] = runs[index].size) == 0) continue;
    early = std::min(early, *runs[index].time());
    late = std::max(late, runs[index].time()[high[index] - 1] + 1);
  }
  if (rank == total_of(runs)) return high;
  std::size_t taken = 0;
  while (taken < rank && late - early > 1) {
    const tick time = early + (late - early) / 2;
    std::size_t before = 0;
    for (std::size_t index = 0; index < runs.size(); ++index)
      before += middle[index] =
          low[index] + runs[index].part(low[index], high[index]).count_before(time);
    (before <= rank ? early : late) = time;
    (before <= rank ? low : high).swap(middle);
    if (before <= rank) taken = before;
  }
  for (std::size_t index = 0; taken < rank; ++index) {
    const std::size_t more = std::min(rank - taken, high[index] - low[index]);
    low[index] += more;
    taken += more;
  }
  return low;
}

job_queue merged(std::span<const job_columns> runs, worker_group& workers) {
  job_queue all(workers.pool, total_of(runs));
  workers.each(workers.split(all.size()), [&](chunk own) {
    const std::vector<std::size_t> firsts = cut_at_rank(runs, own.first);
    const std::vector<std::size_t> ends = cut_at_rank(runs, own.end);
    std::vector<job_columns> pieces(runs.size());
    for (std::size_t index = 0; index < runs.size(); ++index)
      pieces[index] = runs[index].part(firsts[index], ends[index]);
    const job_columns out = all.jobs().part(own.first, own.end);
    follow_each_other(pieces) ? concatenate(pieces, out) : order(pieces, out, workers.pool);
  });
  return all;
}

job_queue sorted(const job_columns& jobs, worker_group& workers) {
  job_queue in_chunks(workers.pool, jobs.size);
  const chunking chunks = workers.split(jobs.size);
  std::vector<job_columns> runs(chunks.count);
  workers.each(chunks, [&](chunk own) {
    runs[own.index] = in_chunks.jobs().part(own.first, own.end);
    order(std::array{jobs.part(own.first, own.end)}, runs[own.index], workers.pool);
  });
  return chunks.count == 1 ? std::move(in_chunks) : merged(runs, workers);
}

}  // namespace tryst::sim::detail
