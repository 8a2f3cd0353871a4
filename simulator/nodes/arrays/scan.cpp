// D[n] = max(A[n], D[n - 1]) + S[n]. A whole chunk maps the departure before it, x, to its own last
// one, max(x + u, v): u is its total service, and v that departure if the server starts empty.
#include <optional>

#include "nodes/arrays/single_server.hpp"
#include "random/draws.hpp"

namespace tryst::sim::detail {
namespace {

/// Delays the chunk's first busy period for work left from before. Later ones are as they were.
void catch_up(const server_batch& batch, chunk own, tick free) noexcept {
  for (std::size_t at = own.first; at < own.end; ++at) {
    free += batch.services[at];
    if (free <= batch.departs[at]) return;
    batch.departs[at] = free;
  }
}

std::size_t first_measured(const server_batch& batch, chunk own) noexcept {
  return static_cast<std::size_t>(
      std::lower_bound(batch.arrivals + own.first, batch.arrivals + own.end, batch.warmup) -
      batch.arrivals);
}

/// A job finds more than m before it if the one m + 1 places ahead has not left. This looks only
/// at jobs whose m + 1 places are within the chunk.
std::uint64_t longest_within(const server_batch& batch, chunk own) noexcept {
  std::uint64_t most = batch.longest_queue;
  const tick* const departs = batch.departs;
  const tick* const arrivals = batch.arrivals;
  for (std::size_t at = std::max(first_measured(batch, own), own.first + most + 1); at < own.end;
       ++at) {
    while (departs[at - most - 1] > arrivals[at]) [[unlikely]] {
        if (at == own.first + ++most) break;
      }
  }
  return most;
}

/// Looks at the others.
void extend_longest(server_batch& batch, chunk own) noexcept {
  std::uint64_t& most = batch.longest_queue;
  const auto ahead_departs = [&](std::size_t at) {
    if (at > most) return batch.departs[at - most - 1];
    const std::size_t back = most - at;
    return back < batch.pending.size() ? batch.pending[batch.pending.size() - 1 - back] : 0;
  };
  for (std::size_t at = first_measured(batch, own); at < own.end && at <= own.first + most; ++at) {
    while (ahead_departs(at) > batch.arrivals[at]) ++most;
  }
}

}  // namespace

bool scan_departures(server_batch& batch) {
  struct summary {
    std::optional<tick> service{};
    tick entry = 0;
    std::uint64_t longest = 0;
  };
  std::vector<summary> parts(batch.chunks.count);
  tick free = batch.pending.empty() ? 0 : batch.pending.back();
  const tick room = batch.latest - std::max(free, batch.arrivals[batch.chunks.jobs - 1]);
  batch.workers.each(batch.chunks, [&](chunk own) {
    if (!surely_fit(batch.chunks.jobs, batch.draw(own), room)) return;
    parts[own.index].service =
        batch.workers.vectors.departures(batch.arrivals + own.first, batch.services + own.first,
                                         own.size(), batch.departs + own.first);
  });
  for (std::size_t index = 0; index < parts.size(); ++index) {
    if (!parts[index].service) return false;
    parts[index].entry = free;
    free = std::max(free + *parts[index].service, batch.departs[batch.chunks[index].end - 1]);
  }
  batch.workers.each(batch.chunks, [&](chunk own) {
    catch_up(batch, own, parts[own.index].entry);
    parts[own.index].longest = longest_within(batch, own);
    batch.enter(own);
  });
  for (const summary& each : parts)
    batch.longest_queue = std::max(batch.longest_queue, each.longest);
  for (std::size_t index = 0; index < parts.size(); ++index)
    extend_longest(batch, batch.chunks[index]);
  return true;
}

}  // namespace tryst::sim::detail
