// What carries bytes between ranks. It is MPI, except in the tests, which use threads.
//
// Any thread may send at any time. The other calls are for one thread at a time. Every rank must
// make the calls that are marked collective in the same order.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <thread>
#include <vector>

namespace tryst::detail {

class transport {
 public:
  using numbers = std::vector<std::int64_t>;
  /// `mixed` is for a lane, and for `mixed_size` numbers. It sums the first, takes the least pair
  /// of the next two, and takes the greatest of each of the rest.
  enum class fold : std::uint8_t { sum, least, greatest, mixed };
  static constexpr std::size_t mixed_size = 8;
  /// Each lane has one reduction at a time, in an order that the other calls do not affect.
  static constexpr std::size_t lanes = 3;
  /// The most bytes that `send` takes at once. MPI counts in `int`.
  static constexpr std::size_t largest_piece = std::size_t{1} << 30U;

  transport(int own, int count) noexcept : rank(own), size(count) {}
  transport(const transport&) = delete;
  transport& operator=(const transport&) = delete;
  virtual ~transport() = default;

  /// Never waits. What one rank sends another arrives in order.
  virtual void send(int to, std::string bytes) = 0;
  /// Never waits. Sends make progress only while this is called now and then.
  virtual std::optional<std::string> poll() = 0;

  /// Collective, but never waits. `reduced` has the answer, once, after every rank has begun.
  virtual void begin_reduce(std::size_t lane, numbers own, fold how) = 0;
  virtual std::optional<numbers> reduced(std::size_t lane) = 0;

  /// Never waits. What one rank tells another arrives in order, and apart from what it sends.
  virtual void tell(int to, std::string bytes) = 0;
  /// Waits for what that rank tells this one next.
  virtual std::string hear(int from) = 0;
  /// Collective. Gives every rank the bytes of `root`.
  virtual void broadcast(std::string& bytes, int root) = 0;

  const int rank;
  const int size;
};

/// Unlike MPI's own waits, this leaves the core to a rank that still has work.
template <class Test>
void poll_until(Test is_done) {
  using namespace std::chrono_literals;
  using clock = std::chrono::steady_clock;
  for (const clock::time_point since = clock::now(); !is_done();) {
    if (clock::now() - since > 10ms) {
      std::this_thread::sleep_for(100us);
    } else {
      std::this_thread::yield();
    }
  }
}

}  // namespace tryst::detail
