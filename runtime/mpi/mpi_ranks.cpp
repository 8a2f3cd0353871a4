#include <tryst/errors.hpp>
#include <tryst/ranks.hpp>

#include "mpi/mpi_job.hpp"
#include "ranks/rank_state.hpp"

namespace tryst {
namespace {

std::unique_ptr<detail::rank_state> join_mpi_job() {
  const auto job = std::make_shared<detail::mpi_job>(nullptr, nullptr);
  if (!job->objection().empty()) throw usage_error(job->objection());
  auto state = std::make_unique<detail::rank_state>();
  state->job = job;
  state->between = job->connect();
  return state;
}

}  // namespace

ranks::ranks() : ranks(join_mpi_job()) {}

}  // namespace tryst
