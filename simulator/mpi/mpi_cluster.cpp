#include "mpi/mpi_cluster.hpp"

#include <cstdio>

#include "base/text.hpp"
#include "mpi/mpi_job.hpp"

namespace tryst::sim::detail {
namespace {

using tryst::detail::transport;

static_assert(cluster::mixed_size == transport::mixed_size);

transport::fold for_transport(cluster::fold how) {
  if (how == cluster::fold::mixed) return transport::fold::mixed;
  return how == cluster::fold::sum     ? transport::fold::sum
         : how == cluster::fold::least ? transport::fold::least
                                       : transport::fold::greatest;
}

}  // namespace

mpi_cluster::mpi_cluster(std::unique_ptr<tryst::detail::mpi_transport> between)
    : cluster(static_cast<std::uint32_t>(between->rank), static_cast<std::uint32_t>(between->size)),
      transport_(std::move(between)) {}

void mpi_cluster::send(std::uint32_t to, std::string bytes) {
  if (bytes.size() > transport::largest_piece)
    throw run_error("over 1 GiB of jobs are crossing to another rank at once");
  transport_->send(static_cast<int>(to), std::move(bytes));
}

std::optional<std::string> mpi_cluster::poll() { return transport_->poll(); }

void mpi_cluster::begin_reduce(lane which, numbers own, fold how) {
  transport_->begin_reduce(static_cast<std::size_t>(which), std::move(own), for_transport(how));
}

std::optional<cluster::numbers> mpi_cluster::reduced(lane which) {
  return transport_->reduced(static_cast<std::size_t>(which));
}

void mpi_cluster::tell(std::uint32_t to, std::string bytes) {
  transport_->tell(static_cast<int>(to), std::move(bytes));
}

std::string mpi_cluster::hear(std::uint32_t from) {
  return transport_->hear(static_cast<int>(from));
}

void mpi_cluster::reduce(std::span<std::int64_t> values, fold how) {
  transport_->reduce(values, for_transport(how));
}

void mpi_cluster::broadcast(std::string& bytes, std::uint32_t root) {
  transport_->broadcast(bytes, static_cast<int>(root));
}

std::map<std::uint32_t, std::string> mpi_cluster::exchange(
    std::map<std::uint32_t, std::string> by_rank) {
  return transport_->exchange(by_rank);
}

std::vector<std::string> mpi_cluster::gather(std::string own, audience who) {
  return transport_->gather(std::move(own), who == audience::all ? transport_->size : 1);
}

void mpi_cluster::abandon(const char* why) {
  // Not `std::cerr`, which only the first rank shows.
  static_cast<void>(std::fprintf(stderr, "error on rank %u: %s\n", rank, printable(why).c_str()));
  tryst::detail::mpi_job::abort(1);
}

std::unique_ptr<cluster> mpi_cluster::split(std::uint32_t span) {
  // A group of one may be used on any thread, and needs no MPI.
  if (span == 1) return alone().split(1);
  return std::make_unique<mpi_cluster>(transport_->split(static_cast<int>(rank / span)));
}

}  // namespace tryst::sim::detail
