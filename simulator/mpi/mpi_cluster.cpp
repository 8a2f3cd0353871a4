#include "mpi/mpi_cluster.hpp"

#include <cstdio>
#include <thread>

#include "base/stopwatch.hpp"
#include "base/text.hpp"

namespace tryst::sim::detail {
namespace {

enum tag : int { message, gathered, told, even_exchange, odd_exchange };

/// MPI counts in `int`.
constexpr std::size_t largest_piece = std::size_t{1} << 30U;

std::uint32_t ask(int (*question)(MPI_Comm, int*), MPI_Comm ranks) {
  int answer = 0;
  question(ranks, &answer);
  return static_cast<std::uint32_t>(answer);
}

/// Unlike MPI's own waits, this leaves the core to a rank that still has work.
template <class Test>
void wait_until(Test is_done) {
  for (const stopwatch waited; !is_done();) {
    if (waited.seconds() > 0.01) {
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    } else {
      std::this_thread::yield();
    }
  }
}

void await(MPI_Request& request) {
  wait_until([&] { return has_ended(request); });
}

MPI_Op operation_for(cluster::fold how) {
  return how == cluster::fold::sum ? MPI_SUM : how == cluster::fold::least ? MPI_MIN : MPI_MAX;
}

/// If a message has come, adds it to the bytes of its sender. Gives its length.
std::optional<std::size_t> take_piece(MPI_Comm ranks, int from, int tag,
                                      std::map<std::uint32_t, std::string>& by_sender) {
  int has_come = 0;
  MPI_Message found{};
  MPI_Status about{};
  MPI_Improbe(from, tag, ranks, &has_come, &found, &about);
  if (has_come == 0) return std::nullopt;
  int count = 0;
  MPI_Get_count(&about, MPI_BYTE, &count);
  std::string& bytes = by_sender[static_cast<std::uint32_t>(about.MPI_SOURCE)];
  const std::size_t before = bytes.size();
  bytes.resize(before + static_cast<std::size_t>(count));
  MPI_Request request{};
  MPI_Imrecv(&bytes[before], count, MPI_BYTE, &found, &request);
  await(request);
  return bytes.size() - before;
}

}  // namespace

bool has_ended(MPI_Request& request) {
  int ended = 0;
  MPI_Test(&request, &ended, MPI_STATUS_IGNORE);
  return ended != 0;
}

mpi_cluster::mpi_cluster(MPI_Comm own)
    : cluster(ask(MPI_Comm_rank, own), ask(MPI_Comm_size, own)), ranks_(own) {
  for (reduction& each : lanes_) MPI_Comm_dup(own, &each.ranks);
}

mpi_cluster::~mpi_cluster() {
  // After an error of this rank alone the others are not listening, and the job is about to end.
  if (std::uncaught_exceptions() > 0) return;
  for (transfer& each : sending_) await(each.request);
  for (reduction& each : lanes_) MPI_Comm_free(&each.ranks);
  MPI_Comm_free(&ranks_);
}

void mpi_cluster::send(std::uint32_t to, std::string bytes) {
  if (bytes.size() > largest_piece)
    throw run_error("over 1 GiB of jobs are crossing to another rank at once");
  post(std::move(bytes), to, tag::message);
}

void mpi_cluster::post(std::string bytes, std::uint32_t to, int tag) {
  transfer& added = sending_.emplace_back(transfer{std::move(bytes)});
  MPI_Isend(added.bytes.data(), static_cast<int>(added.bytes.size()), MPI_BYTE,
            static_cast<int>(to), tag, ranks_, &added.request);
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

void mpi_cluster::begin_reduce(lane which, numbers own, fold how) {
  reduction& begun = lanes_.at(static_cast<std::size_t>(which));
  begun.values = std::move(own);
  MPI_Iallreduce(MPI_IN_PLACE, begun.values.data(), static_cast<int>(begun.values.size()),
                 MPI_INT64_T, operation_for(how), begun.ranks, &begun.request);
}

std::optional<cluster::numbers> mpi_cluster::reduced(lane which) {
  reduction& begun = lanes_.at(static_cast<std::size_t>(which));
  if (!has_ended(begun.request)) return std::nullopt;
  return std::move(begun.values);
}

// The last piece is the first that is not of the largest size.
void mpi_cluster::tell(std::uint32_t to, std::string bytes) {
  while (!sending_.empty() && has_ended(sending_.front().request)) sending_.pop_front();
  for (; bytes.size() >= largest_piece; bytes.erase(0, largest_piece))
    post(bytes.substr(0, largest_piece), to, tag::told);
  post(std::move(bytes), to, tag::told);
}

std::string mpi_cluster::hear(std::uint32_t from) {
  std::map<std::uint32_t, std::string> heard;
  wait_until([&] {
    return take_piece(ranks_, static_cast<int>(from), tag::told, heard).value_or(largest_piece) <
           largest_piece;
  });
  return std::move(heard[from]);
}

void mpi_cluster::reduce(std::span<std::int64_t> values, fold how) {
  MPI_Request request{};
  MPI_Iallreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT64_T,
                 operation_for(how), ranks_, &request);
  await(request);
}

void mpi_cluster::broadcast(std::string& bytes, std::uint32_t root) {
  std::uint64_t length = bytes.size();
  MPI_Request request{};
  MPI_Ibcast(&length, 1, MPI_UINT64_T, static_cast<int>(root), ranks_, &request);
  await(request);
  bytes.resize(length);
  for (std::size_t at = 0; at < length; at += largest_piece) {
    MPI_Ibcast(&bytes[at], static_cast<int>(std::min(bytes.size() - at, largest_piece)), MPI_BYTE,
               static_cast<int>(root), ranks_, &request);
    await(request);
  }
}

// The method of Hoefler, Siebert and Lumsdaine (2010). A rank joins a barrier once all that it sent
// has been taken, so nothing is on its way when the barrier ends. Another rank may by then have
// begun the next exchange, which therefore has the other tag.
std::map<std::uint32_t, std::string> mpi_cluster::exchange(
    std::map<std::uint32_t, std::string> by_rank) {
  is_odd_exchange_ = !is_odd_exchange_;
  const int own_tag = is_odd_exchange_ ? tag::odd_exchange : tag::even_exchange;
  std::list<MPI_Request> untaken;
  for (const auto& [to, bytes] : by_rank) {
    for (std::size_t at = 0; at == 0 || at < bytes.size(); at += largest_piece) {
      MPI_Issend(&bytes[at], static_cast<int>(std::min(bytes.size() - at, largest_piece)), MPI_BYTE,
                 static_cast<int>(to), own_tag, ranks_, &untaken.emplace_back());
    }
  }
  std::map<std::uint32_t, std::string> come;
  std::optional<MPI_Request> barrier;
  wait_until([&] {
    while (take_piece(ranks_, MPI_ANY_SOURCE, own_tag, come)) {
    }
    while (!untaken.empty() && has_ended(untaken.front())) untaken.pop_front();
    if (!barrier && untaken.empty()) MPI_Ibarrier(ranks_, &barrier.emplace());
    return barrier && has_ended(*barrier);
  });
  return come;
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
