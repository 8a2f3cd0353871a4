#include "transport/job_archive.hpp"

#include <algorithm>
#include <cstring>

#include "engine/job_format.hpp"

namespace tryst::sim::detail {
namespace {

struct job_without_payload {
  event arrival;
  std::array<std::byte, bytes_before_payload> job;
};

bool has_payload(const job_message& each) noexcept {
  constexpr decltype(job_data::payload) empty{};
  return std::memcmp(each.job.payload.data(), empty.data(), empty.size()) != 0;
}

}  // namespace

void persist_jobs(archive& saved, std::vector<job_message>& jobs) {
  bool has_payloads = std::any_of(jobs.begin(), jobs.end(), has_payload);
  saved(has_payloads);
  if (has_payloads) return saved(jobs);
  std::uint64_t count = jobs.size();
  saved(count);
  job_without_payload cut{};
  if (saved.is_reading()) {
    jobs.clear();
    jobs.reserve(count);
    for (job_data job{}; count > 0; --count) {
      saved(cut);
      std::memcpy(static_cast<void*>(&job), cut.job.data(), cut.job.size());
      jobs.emplace_back(cut.arrival, job);
    }
    return;
  }
  std::string& bytes = saved.bytes();
  // With room for a few short messages more.
  if (const std::size_t needed = bytes.size() + count * sizeof cut + 256; needed > bytes.capacity())
    bytes.reserve(std::max(needed, 2 * bytes.size()));
  for (const job_message& each : jobs) {
    cut.arrival = each.arrival;
    std::memcpy(cut.job.data(), &each.job, cut.job.size());
    saved(cut);
  }
}

}  // namespace tryst::sim::detail
