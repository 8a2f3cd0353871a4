// What a job has spent at all the nodes so far. Few runs ask for that, so it has no room of its own
// in a job. It travels in the second half of the payload.
#pragma once

#include <cstring>
#include <tryst/sim/detail/job_data.hpp>

#include "base/time.hpp"

namespace tryst::sim::detail {

struct job_totals {
  tick wait;
  tick service;
};

static_assert(job_data::bytes_before_totals + sizeof(job_totals) == sizeof(job_data::payload));

inline job_totals totals_of(const job_data& job) noexcept {
  job_totals totals{};
  std::memcpy(&totals, &job.payload[job_data::bytes_before_totals], sizeof totals);
  return totals;
}

inline job_data with_more(job_data job, job_totals more) noexcept {
  const job_totals before = totals_of(job);
  const job_totals after{before.wait + more.wait, before.service + more.service};
  std::memcpy(&job.payload[job_data::bytes_before_totals], &after, sizeof after);
  return job;
}

}  // namespace tryst::sim::detail
