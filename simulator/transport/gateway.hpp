// Carries messages between the processes of this rank and those of the others.
//
// It is a process on the rank's first processor, whose thread is the only one to call the cluster.
// It looks for messages whenever it has some to send, when it is nudged, and all the time while the
// rank is stalled. It knows only of the ranks that this one posts to.
//
// A stalled rank also takes part in sums of the messages sent and received. When two sums in a row
// are equal and balance, every rank is stalled and nothing is on its way (Mattern, 1987). All ranks
// learn that from the same sum, and may then make collective calls.
#pragma once

#include <mutex>
#include <tryst/tryst.hpp>
#include <unordered_map>

#include "transport/cluster.hpp"
#include "transport/rank_rounds.hpp"

namespace tryst::sim::detail {

class gateway {
 public:
  /// Names a link on the rank that it leads to.
  using address = std::uint64_t;

  /// `is_threaded` says that this rank has more threads than the gateway's own.
  gateway(cluster& ranks, bool is_threaded) : ranks_(ranks), is_threaded_(is_threaded) {}

  /// Lets other ranks post to a link. Call before `run`. Its buffer grows as needed, so it is for
  /// the protocol to limit what it posts.
  template <class T>
  void open(address at, sender<T> into) {
    doors_[at] = [into](archive& from) {
      T value{};
      from(value);
      // NOLINTNEXTLINE(bugprone-use-after-move): a send that fails leaves the value as it was
      while (!into.try_send(std::move(value))) into.reserve(2 * into.capacity() + 1);
    };
  }

  /// Any process may call this. On the first processor, the message leaves when that next yields.
  template <class T>
  void post(std::uint32_t rank, address to, T& value) {
    // A process that only ever posts must still let its messages leave.
    if (pack(rank, to, value) % 1024 == 0) yield();
  }

  /// Has the gateway look for messages soon.
  void nudge() { static_cast<void>(nudges_.try_send(true)); }

  /// For a protocol that cannot stall, and whose ranks meet in rounds instead. Call on every rank,
  /// before `run`. A rank then takes part in the sums only once it has ended.
  rank_rounds& hold_rounds(std::uint32_t processors) { return rounds_.emplace(ranks_, processors); }

  /// Runs `body` until it has ended on every rank. If all are blocked before that, each calls
  /// `resolve_stall`, and gives up if it returns false. An error on any rank is thrown on all.
  /// `beside` may be empty. It runs meanwhile, and is then cancelled.
  void run(const std::function<void()>& body, const std::function<bool()>& resolve_stall,
           const std::function<void()>& beside);

 private:
  static constexpr address failure = ~address{0};

  /// Adds to the batch for that rank. Returns how many messages have ever been packed.
  template <class... Values>
  std::uint64_t pack(std::uint32_t rank, address to, Values&... values) {
    std::unique_lock locked(packing_);
    archive& batch = batches_[rank];
    if (batch.bytes().empty()) addressees_.push_back(rank);
    batch(to, values...);
    const std::uint64_t count = ++packed_;
    locked.unlock();
    nudge();
    return count;
  }

  void work(const std::function<void()>& body);
  /// Call in a handler. Keeps the error, and has every rank give up, so none resolves a stall.
  void fail();
  void spread_failure();
  void serve(const std::function<bool()>& resolve_stall);
  bool pump();
  bool take_in();
  std::optional<cluster::numbers> await_stall_of_all();

  cluster& ranks_;
  bool is_threaded_;
  link<bool> nudges_{"to other ranks", 1};
  std::unordered_map<address, std::function<void(archive&)>> doors_;
  std::optional<rank_rounds> rounds_;

  /// Guards the next three.
  std::mutex packing_;
  /// By rank.
  std::unordered_map<std::uint32_t, archive> batches_;
  /// The ranks whose batches are not empty.
  std::vector<std::uint32_t> addressees_;
  std::uint64_t packed_ = 0;

  std::vector<std::pair<std::uint32_t, std::string>> leaving_;
  std::int64_t sent_ = 0;
  std::int64_t received_ = 0;
  bool is_summing_ = false;
  std::optional<cluster::numbers> last_sum_;

  scope* working_ = nullptr;
  bool is_done_ = false;
  bool is_abandoned_ = false;
  std::exception_ptr error_;
};

}  // namespace tryst::sim::detail
