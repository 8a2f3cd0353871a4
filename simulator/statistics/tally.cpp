#include "statistics/tally.hpp"

#include <array>

namespace tryst::sim::detail {

void tally::add_all(const tick* from, const tick* to, const tick* service, std::size_t count,
                    tick horizon, line_pool& pool) {
  std::array<tick, 512> lengths;
  for (std::size_t first = 0; first < count; first += lengths.size()) {
    std::size_t past = 0;
    wide responses_sum = 0;
    wide service_sum = 0;
    for (std::size_t at = first, end = std::min(count, first + lengths.size()); at < end; ++at) {
      if (to[at] >= horizon) continue;
      const auto length = static_cast<std::uint64_t>(lengths[past++] = to[at] - from[at]);
      responses_sum += length;
      service_sum += service != nullptr ? static_cast<std::uint64_t>(service[at]) : length;
    }
    served += past;
    response += responses_sum;
    wait += responses_sum - service_sum;
    responses.add_all(std::span(lengths).first(past), pool);
  }
}

void tally::merge(const tally& other, line_pool& pool) {
  served += other.served;
  wait += other.wait;
  response += other.response;
  responses.merge(other.responses, pool);
  presence_correction += other.presence_correction;
  emitted += other.emitted;
  dropped += other.dropped;
  inside += other.inside;
}

void tally::persist(archive& saved, line_pool& pool) {
  saved(served, wait, response);
  responses.persist(saved, pool);
  saved(presence_correction, emitted, dropped, inside);
}

void tally::report(figures& out, const node_result& whole, tick span, timebase time) const {
  out.departures = static_cast<double>(served + emitted);
  out.dropped = static_cast<double>(dropped);
  out.inside = static_cast<double>(inside);
  if (whole.has.loss && out.arrivals > 0) out.loss = out.dropped / out.arrivals;
  if (span > 0) {
    const wide presence = whole.is_sink ? 0 : response + presence_correction;
    out.mean_jobs = static_cast<double>(presence) / static_cast<double>(span);
    out.throughput = out.departures / time.to_units(span);
  }
  if (served == 0) return;
  const auto jobs = static_cast<double>(served);
  out.mean_wait = time.to_units(static_cast<double>(wait) / jobs);
  out.mean_response = time.to_units(static_cast<double>(response) / jobs);
  std::array<tick, 3> found{};
  responses.find_percentiles(std::array{50U, 95U, 99U}, found);
  out.p50 = time.to_units(found[0]);
  out.p95 = time.to_units(found[1]);
  out.p99 = time.to_units(found[2]);
}

}  // namespace tryst::sim::detail
