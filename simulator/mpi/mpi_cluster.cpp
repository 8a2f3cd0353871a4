#include "mpi/mpi_cluster.hpp"

#include <cstdio>
#include <thread>

#include "base/stopwatch.hpp"
#include "base/text.hpp"

namespace tryst::sim::detail {
namespace {

enum tag : int { message, gathered };

/// MPI counts in `int`.
constexpr std::size_t largest_piece = std::size_t{1} << 30U;

std::uint32_t ask(int (*question)(MPI_Comm, int*), MPI_Comm ranks) {
  int answer = 0;
  question(ranks, &answer);
  return static_cast<std::uint32_t>(answer);
}

/// Unlike MPI's own waits, this leaves the core to a rank that still has work.
void await(MPI_Request& request) {
  for (const stopwatch waited; !has_ended(request);) {
    if (waited.seconds() > 0.01) {
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    } else {
      std::this_thread::yield();
    }
  }
}

}  // namespace

bool has_ended(MPI_Request& request) {
  int ended = 0;
  MPI_Test(&request, &ended, MPI_STATUS_IGNORE);
  return ended != 0;
}

mpi_cluster::mpi_cluster(MPI_Comm own)
    : cluster(ask(MPI_Comm_rank, own), ask(MPI_Comm_size, own)), ranks_(own) {}

mpi_cluster::~mpi_cluster() {
  // After an error of this rank alone the others are not listening, and the job is about to end.
  if (std::uncaught_exceptions() > 0) return;
  for (transfer& each : sending_) await(each.request);
  MPI_Comm_free(&ranks_);
}

void mpi_cluster::send(std::uint32_t to, std::string bytes) {
  if (bytes.size() > largest_piece)
    throw run_error("over 1 GiB of jobs are crossing to another rank at once");
  transfer& added = sending_.emplace_back(transfer{std::move(bytes)});
  MPI_Isend(added.bytes.data(), static_cast<int>(added.bytes.size()), MPI_BYTE,
            static_cast<int>(to), tag::message, ranks_, &added.request);
}

std::optional<std::string> mpi_cluster::poll() {
  while (!sending_.empty() && has_ended(sending_.front().request)) sending_.pop_front();
  int has_come = 0;
  MPI_Message found{};
  MPI_Status about{};
  MPI_Improbe(MPI_ANY_SOURCE, tag::message, ranks_, &has_come, &found, &about);
  if (has_come != 0) {
    int count = 0;
    MPI_Get_count(&about, MPI_BYTE, &count);
    transfer& added =
        receiving_.emplace_back(transfer{std::string(static_cast<std::size_t>(count), ' ')});
    MPI_Imrecv(added.bytes.data(), count, MPI_BYTE, &found, &added.request);
  }
  if (receiving_.empty() || !has_ended(receiving_.front().request)) return std::nullopt;
  std::string bytes = std::move(receiving_.front().bytes);
  receiving_.pop_front();
  return bytes;
}

void mpi_cluster::begin_sum(const counts& own) {
  total_ = own;
  MPI_Iallreduce(MPI_IN_PLACE, total_.data(), static_cast<int>(total_.size()), MPI_UINT64_T,
                 MPI_SUM, ranks_, &summing_);
}

std::optional<cluster::counts> mpi_cluster::sum() {
  return has_ended(summing_) ? std::optional(total_) : std::nullopt;
}

std::vector<std::string> mpi_cluster::gather(std::string own, audience who) {
  std::vector<std::uint64_t> sizes(size);
  sizes[rank] = own.size();
  MPI_Request sizing{};
  MPI_Iallgather(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, sizes.data(), 1, MPI_UINT64_T, ranks_,
                 &sizing);
  await(sizing);
  const auto listens = [&](std::uint32_t which) { return who == audience::all || which == 0; };
  std::vector<std::string> all(size);
  all[rank] = std::move(own);
  std::list<MPI_Request> requests;
  const auto in_pieces = [&](std::string& bytes, std::uint32_t other, auto begin) {
    for (std::size_t at = 0; at < bytes.size(); at += largest_piece) {
      begin(&bytes[at], static_cast<int>(std::min(bytes.size() - at, largest_piece)), MPI_BYTE,
            static_cast<int>(other), tag::gathered, ranks_, &requests.emplace_back());
    }
  };
  for (std::uint32_t other = 0; other < size; ++other) {
    if (other == rank) continue;
    if (listens(rank)) all[other].resize(sizes[other]);
    in_pieces(all[other], other, MPI_Irecv);
    if (listens(other)) in_pieces(all[rank], other, MPI_Isend);
  }
  std::for_each(requests.begin(), requests.end(), await);
  if (!listens(rank)) all.clear();
  return all;
}

void mpi_cluster::abandon(const char* why) {
  // Not `std::cerr`, which only the first rank shows.
  static_cast<void>(std::fprintf(stderr, "error on rank %u: %s\n", rank, printable(why).c_str()));
  MPI_Abort(MPI_COMM_WORLD, 1);
}

std::unique_ptr<cluster> mpi_cluster::split(std::uint32_t span) {
  // A group of one may be used on any thread, and so must not call MPI.
  if (span == 1) return alone().split(1);
  MPI_Comm group{};
  MPI_Comm_split(ranks_, static_cast<int>(rank / span), 0, &group);
  return std::make_unique<mpi_cluster>(group);
}

}  // namespace tryst::sim::detail
