// The cluster over the runtime's MPI transport.
#pragma once

#include "mpi/mpi_transport.hpp"
#include "transport/cluster.hpp"

namespace tryst::sim::detail {

class mpi_cluster final : public cluster {
 public:
  explicit mpi_cluster(std::unique_ptr<tryst::detail::mpi_transport> between);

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
  std::unique_ptr<tryst::detail::mpi_transport> transport_;
};

}  // namespace tryst::sim::detail
