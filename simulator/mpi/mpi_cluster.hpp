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
  void begin_reduce(lane which, numbers own, fold how) override;
  std::optional<numbers> reduced(lane which) override;
  void tell(std::uint32_t to, std::string bytes) override;
  std::string hear(std::uint32_t from) override;
  void reduce(std::span<std::int64_t> values, fold how) override;
  void broadcast(std::string& bytes, std::uint32_t root) override;
  std::map<std::uint32_t, std::string> exchange(
      std::map<std::uint32_t, std::string> by_rank) override;
  std::vector<std::string> gather(std::string own, audience who) override;
  void abandon(const char* why) override;
  std::unique_ptr<cluster> split(std::uint32_t span) override;

 private:
  struct transfer {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  /// MPI matches the collective calls of a communicator by their order, so each lane has its own.
  struct reduction {
    MPI_Comm ranks = MPI_COMM_NULL;
    numbers values;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  void post(std::string bytes, std::uint32_t to, int tag);

  MPI_Comm ranks_;
  std::list<transfer> sending_;
  std::list<transfer> receiving_;
  std::array<reduction, 2> lanes_;
  bool is_odd_exchange_ = false;
};

/// Whether the request has ended. A null one has.
bool has_ended(MPI_Request& request);

}  // namespace tryst::sim::detail
