// The cluster over MPI. Only the main thread calls MPI, and no send waits or is assumed buffered.
// MPI's own errors end the job, as they do by default.
#pragma once

#include <mpi.h>

#include <list>

#include "transport/cluster.hpp"

namespace tryst::sim::detail {

class mpi_cluster final : public cluster {
 public:
  /// Frees the communicator in the end.
  explicit mpi_cluster(MPI_Comm own);
  ~mpi_cluster() override;

  void send(std::uint32_t to, std::string bytes) override;
  std::optional<std::string> poll() override;
  void begin_sum(const counts& own) override;
  std::optional<counts> sum() override;
  std::vector<std::string> gather(std::string own, audience who) override;
  void abandon(const char* why) override;
  std::unique_ptr<cluster> split(std::uint32_t span) override;

 private:
  struct transfer {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  MPI_Comm ranks_;
  std::list<transfer> sending_;
  std::list<transfer> receiving_;
  counts total_{};
  MPI_Request summing_ = MPI_REQUEST_NULL;
};

/// Whether the request has ended. A null one has.
bool has_ended(MPI_Request& request);

}  // namespace tryst::sim::detail
