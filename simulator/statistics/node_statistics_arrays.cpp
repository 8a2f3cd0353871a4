// A node's statistics for many jobs at once.
#include "base/job_queue.hpp"
#include "statistics/node_statistics.hpp"

namespace tryst::sim::detail {

/// Adds the jobs whose `to` is before the horizon. Their waits are what `service` leaves.
void node_statistics::tally::add_all(const tick* from, const tick* to, const tick* service,
                                     std::size_t count, tick horizon) {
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
    responses.add_all(std::span(lengths).first(past));
  }
}

/// How many of the first jobs need more than adding up in one tally.
std::size_t node_statistics::count_needing_care(const job_columns& jobs) const noexcept {
  return by_class_ ? jobs.size : jobs.count_before(warmup_);
}

void node_statistics::arrived_all(const job_columns& jobs) {
  const std::size_t careful = count_needing_care(jobs);
  for (std::size_t at = 0; at < careful; ++at) arrived(jobs.time()[at], jobs.class_of(at));
  only_.arrivals += jobs.size - careful;
}

void node_statistics::emitted_all(std::span<const tick> times, std::uint32_t job_class,
                                  std::uint32_t copies) {
  forwarded_ += times.size() * copies;
  tally_of(job_class).emitted += static_cast<std::uint64_t>(
      times.end() - std::lower_bound(times.begin(), times.end(), warmup_));
}

void node_statistics::absorbed_all(const job_columns& jobs) {
  const std::size_t careful = count_needing_care(jobs);
  for (std::size_t at = 0; at < careful; ++at) absorbed(jobs.time()[at], jobs[at]);
  only_.add_all(jobs.born() + careful, jobs.time() + careful, nullptr, jobs.size - careful, never);
}

void node_statistics::left_all(const job_columns& jobs, const tick* services, const tick* departs,
                               tick horizon, std::uint32_t copies) {
  const std::size_t careful = count_needing_care(jobs);
  for (std::size_t at = 0; at < careful; ++at) {
    const tick arrived = jobs.time()[at];
    if (departs[at] >= horizon) continue;
    left({arrived, services != nullptr ? departs[at] - services[at] : arrived, departs[at],
          jobs.class_of(at), copies});
  }
  const std::uint64_t served_before = only_.served;
  only_.add_all(jobs.time() + careful, departs + careful,
                services != nullptr ? services + careful : nullptr, jobs.size - careful, horizon);
  forwarded_ += (only_.served - served_before) * copies;
}

}  // namespace tryst::sim::detail
