// Carries messages between the processes of this rank and those of the others.
//
// It is a process on the rank's first processor, and so the only caller of the cluster. It looks
// for messages whenever it has some to send, when it is nudged, and all the time while the rank is
// stalled.
//
// A stalled rank also takes part in sums of the messages sent and received. When two sums in a row
// are equal and balance, every rank is stalled and nothing is on its way (Mattern, 1987). All ranks
// learn that from the same sum, and may then make collective calls.
#pragma once

#include <tryst/tryst.hpp>

#include "transport/cluster.hpp"

namespace tryst::sim::detail {

class gateway {
 public:
  using address = std::uint32_t;

  /// `is_threaded` says that this rank has more threads than the gateway's own.
  gateway(cluster& ranks, bool is_threaded)
      : ranks_(ranks), is_threaded_(is_threaded), batches_(ranks.size) {}

  /// Names a link that other ranks may post to. Every rank must open the same ones in the same
  /// order. Its buffer grows as needed, so it is for the protocol to limit what it posts.
  template <class T>
  address open(sender<T> into) {
    doors_.emplace_back([into](archive& from) {
      T value{};
      from(value);
      // NOLINTNEXTLINE(bugprone-use-after-move): a send that fails leaves the value as it was
      while (!into.try_send(std::move(value))) into.reserve(2 * into.capacity() + 1);
    });
    return static_cast<address>(doors_.size() - 1);
  }

  /// Any process may call this. On the first processor, the message leaves when that next yields.
  template <class T>
  void post(std::uint32_t rank, address to, T& value) {
    archive written;
    written(to, value);
    outbox_.send({rank, std::move(written.bytes())});
  }

  /// Has the gateway look for messages soon.
  void nudge() { static_cast<void>(outbox_.try_send({ranks_.rank, {}})); }

  /// Runs `body` until it has ended on every rank. If all are blocked before that, each calls
  /// `resolve_stall`, and gives up if it returns false. An error on any rank is thrown on all.
  /// `beside` may be empty. It runs meanwhile, and is then cancelled.
  void run(const std::function<void()>& body, const std::function<bool()>& resolve_stall,
           const std::function<void()>& beside);

 private:
  using packet = std::pair<std::uint32_t, std::string>;
  static constexpr address failure = ~address{0};

  void work(const std::function<void()>& body);
  /// Call in a handler. Keeps the error, and has every rank give up, so none resolves a stall.
  void fail();
  void serve(const std::function<bool()>& resolve_stall);
  bool pump();
  void pack(const packet& leaving) { batches_[leaving.first] += leaving.second; }
  bool take_in();
  std::optional<cluster::numbers> await_stall_of_all();

  cluster& ranks_;
  bool is_threaded_;
  link<packet> outbox_{"to other ranks", 1024};
  std::vector<std::function<void(archive&)>> doors_;
  /// By rank.
  std::vector<std::string> batches_;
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
