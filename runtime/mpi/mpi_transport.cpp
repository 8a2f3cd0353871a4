#include "mpi/mpi_transport.hpp"

#include <algorithm>
#include <exception>

#include "mpi/mpi_turn.hpp"

namespace tryst::detail {
namespace {

enum mpi_tag : int { sent, gathered, told, even_exchange, odd_exchange };

MPI_Op operation_for(transport::fold how) {
  using enum transport::fold;
  return how == sum ? MPI_SUM : how == least ? MPI_MIN : MPI_MAX;
}

// NOLINTNEXTLINE(readability-non-const-parameter): MPI gives the signature
void fold_mixed(void* from, void* into, int* count, MPI_Datatype* /*type*/) {
  const auto* more = static_cast<const std::int64_t*>(from);
  auto* kept = static_cast<std::int64_t*>(into);
  for (int left = *count; left > 0;
       --left, more += transport::mixed_size, kept += transport::mixed_size) {
    kept[0] += more[0];
    if (std::pair(more[1], more[2]) < std::pair(kept[1], kept[2]))
      std::copy_n(more + 1, 2, kept + 1);
    for (std::size_t at = 3; at < transport::mixed_size; ++at)
      kept[at] = std::max(kept[at], more[at]);
  }
}

/// The length of the piece of `bytes` that begins at `at`.
int piece_at(const std::string& bytes, std::size_t at) {
  return static_cast<int>(std::min(bytes.size() - at, transport::largest_piece));
}

struct arrival {
  MPI_Message message;
  int from;
  int length;
};

/// For a caller whose turn it is.
std::optional<arrival> look_for_arrival(MPI_Comm ranks, int from, int tag) {
  int has_come = 0;
  arrival found{};
  MPI_Status about{};
  MPI_Improbe(from, tag, ranks, &has_come, &found.message, &about);
  if (has_come == 0) return std::nullopt;
  found.from = about.MPI_SOURCE;
  MPI_Get_count(&about, MPI_BYTE, &found.length);
  return found;
}

}  // namespace

mpi_transport::mpi_transport(MPI_Comm own)
    : transport(ask(MPI_Comm_rank, own), ask(MPI_Comm_size, own)), ranks_(own) {
  for (reduction& each : lanes_) each.ranks = duplicate(own);
  const mpi_turn turn;
  MPI_Type_contiguous(static_cast<int>(mixed_size), MPI_INT64_T, &mixed_numbers_);
  MPI_Type_commit(&mixed_numbers_);
  MPI_Op_create(fold_mixed, 1, &mixed_fold_);
}

mpi_transport::~mpi_transport() {
  // After an error of this rank alone the others are not listening, and the job is about to end.
  if (std::uncaught_exceptions() > 0) return;
  for (transfer& each : sending_) await(each.request);
  for (reduction& each : lanes_) in_turn(MPI_Comm_free, &each.ranks);
  in_turn(MPI_Comm_free, &ranks_);
  in_turn(MPI_Op_free, &mixed_fold_);
  in_turn(MPI_Type_free, &mixed_numbers_);
}

void mpi_transport::send(int to, std::string bytes) { post(std::move(bytes), to, mpi_tag::sent); }

void mpi_transport::post(std::string bytes, int to, int tag) {
  const mpi_turn turn;
  transfer& added = sending_.emplace_back(transfer{std::move(bytes)});
  MPI_Isend(added.bytes.data(), static_cast<int>(added.bytes.size()), MPI_BYTE, to, tag, ranks_,
            &added.request);
}

void mpi_transport::forget_sent() {
  while (!sending_.empty() && has_ended(sending_.front().request)) sending_.pop_front();
}

std::optional<std::string> mpi_transport::poll() {
  const mpi_turn turn;
  forget_sent();
  if (std::optional<arrival> found = look_for_arrival(ranks_, MPI_ANY_SOURCE, mpi_tag::sent)) {
    transfer& added = receiving_.emplace_back();
    added.bytes.resize(static_cast<std::size_t>(found->length));
    MPI_Imrecv(added.bytes.data(), found->length, MPI_BYTE, &found->message, &added.request);
  }
  if (receiving_.empty() || !has_ended(receiving_.front().request)) return std::nullopt;
  std::string bytes = std::move(receiving_.front().bytes);
  receiving_.pop_front();
  return bytes;
}

void mpi_transport::begin_reduce(std::size_t lane, numbers own, fold how) {
  reduction& begun = lanes_.at(lane);
  begun.values = std::move(own);
  const bool is_mixed = how == fold::mixed;
  in_turn(MPI_Iallreduce, MPI_IN_PLACE, begun.values.data(),
          is_mixed ? 1 : static_cast<int>(begun.values.size()),
          is_mixed ? mixed_numbers_ : MPI_INT64_T, is_mixed ? mixed_fold_ : operation_for(how),
          begun.ranks, &begun.request);
}

std::optional<transport::numbers> mpi_transport::reduced(std::size_t lane) {
  reduction& begun = lanes_.at(lane);
  const mpi_turn turn;
  if (!has_ended(begun.request)) return std::nullopt;
  return std::move(begun.values);
}

// The last piece is the first that is not of the largest size.
void mpi_transport::tell(int to, std::string bytes) {
  in_turn([this] { forget_sent(); });
  for (; bytes.size() >= largest_piece; bytes.erase(0, largest_piece))
    post(bytes.substr(0, largest_piece), to, mpi_tag::told);
  post(std::move(bytes), to, mpi_tag::told);
}

/// If a message has come, adds it to the bytes of its sender. Gives its length.
std::optional<std::size_t> mpi_transport::take_piece(int from, int tag, bytes_by_rank& come) {
  std::optional<arrival> found;
  in_turn([&] { found = look_for_arrival(ranks_, from, tag); });
  if (!found) return std::nullopt;
  std::string& bytes = come[static_cast<std::uint32_t>(found->from)];
  const std::size_t before = bytes.size();
  bytes.resize(before + static_cast<std::size_t>(found->length));
  carry_out(MPI_Imrecv, &bytes[before], found->length, MPI_BYTE, &found->message);
  return bytes.size() - before;
}

std::string mpi_transport::hear(int from) {
  bytes_by_rank heard;
  poll_until([&] {
    return take_piece(from, mpi_tag::told, heard).value_or(largest_piece) < largest_piece;
  });
  return std::move(heard.begin()->second);
}

void mpi_transport::reduce(std::span<std::int64_t> values, fold how) {
  carry_out(MPI_Iallreduce, MPI_IN_PLACE, values.data(), static_cast<int>(values.size()),
            MPI_INT64_T, operation_for(how), ranks_);
}

void mpi_transport::broadcast(std::string& bytes, int root) {
  std::uint64_t length = bytes.size();
  carry_out(MPI_Ibcast, &length, 1, MPI_UINT64_T, root, ranks_);
  bytes.resize(length);
  for (std::size_t at = 0; at < length; at += largest_piece)
    carry_out(MPI_Ibcast, &bytes[at], piece_at(bytes, at), MPI_BYTE, root, ranks_);
}

// The method of Hoefler, Siebert and Lumsdaine (2010). A rank joins a barrier once all that it sent
// has been taken, so nothing is on its way when the barrier ends. Another rank may by then have
// begun the next exchange, which therefore has the other tag.
mpi_transport::bytes_by_rank mpi_transport::exchange(const bytes_by_rank& leaving) {
  is_odd_exchange_ = !is_odd_exchange_;
  const int own_tag = is_odd_exchange_ ? mpi_tag::odd_exchange : mpi_tag::even_exchange;
  std::list<MPI_Request> untaken;
  for (const auto& [to, bytes] : leaving) {
    for (std::size_t at = 0; at == 0 || at < bytes.size(); at += largest_piece) {
      in_turn(MPI_Issend, &bytes[at], piece_at(bytes, at), MPI_BYTE, static_cast<int>(to), own_tag,
              ranks_, &untaken.emplace_back());
    }
  }
  bytes_by_rank come;
  std::optional<MPI_Request> barrier;
  poll_until([&] {
    while (take_piece(MPI_ANY_SOURCE, own_tag, come)) {
    }
    const mpi_turn turn;
    while (!untaken.empty() && has_ended(untaken.front())) untaken.pop_front();
    if (!barrier && untaken.empty()) MPI_Ibarrier(ranks_, &barrier.emplace());
    return barrier && has_ended(*barrier);
  });
  return come;
}

std::vector<std::string> mpi_transport::gather(std::string own, int listeners) {
  const bool listens = rank < listeners;
  const std::uint64_t length = own.size();
  std::vector<std::uint64_t> lengths(listens ? static_cast<std::size_t>(size) : 0);
  if (listeners == 1) {
    carry_out(MPI_Igather, &length, 1, MPI_UINT64_T, lengths.data(), 1, MPI_UINT64_T, 0, ranks_);
  } else {
    lengths.resize(static_cast<std::size_t>(size));
    carry_out(MPI_Iallgather, &length, 1, MPI_UINT64_T, lengths.data(), 1, MPI_UINT64_T, ranks_);
  }
  std::list<MPI_Request> requests;
  const auto in_pieces = [&](std::string& bytes, int other, auto begin) {
    for (std::size_t at = 0; at < bytes.size(); at += largest_piece) {
      in_turn(begin, &bytes[at], piece_at(bytes, at), MPI_BYTE, other, mpi_tag::gathered, ranks_,
              &requests.emplace_back());
    }
  };
  std::vector<std::string> all(listens ? lengths.size() : 0);
  for (std::size_t other = 0; other < all.size(); ++other) {
    if (static_cast<int>(other) == rank) continue;
    all[other].resize(lengths[other]);
    in_pieces(all[other], static_cast<int>(other), MPI_Irecv);
  }
  for (int other = 0; other < listeners; ++other) {
    if (other != rank) in_pieces(own, other, MPI_Isend);
  }
  std::for_each(requests.begin(), requests.end(), await);
  if (listens) all[static_cast<std::size_t>(rank)] = std::move(own);
  return all;
}

std::unique_ptr<mpi_transport> mpi_transport::split(int group) {
  // MPI can split only by waiting. After a barrier that wait is short.
  carry_out(MPI_Ibarrier, ranks_);
  MPI_Comm part{};
  in_turn(MPI_Comm_split, ranks_, group, 0, &part);
  return std::make_unique<mpi_transport>(part);
}

}  // namespace tryst::detail
