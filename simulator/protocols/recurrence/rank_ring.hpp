// The ranks in a ring, each of which hears from the one before it and tells the one after.
//
// Each rank ends with one closing mark, and hears all that is left up to the mark of the one before
// it. So whichever rank closes first, and for whatever reason, all do, and no message is left over.
#pragma once

#include <optional>
#include <utility>

#include "base/stopwatch.hpp"
#include "transport/cluster.hpp"

namespace tryst::sim::detail {

class rank_ring {
 public:
  explicit rank_ring(cluster& ranks) noexcept : ranks_(ranks) {}

  /// Waits for the next message, and leaves it there. Returns false if there will be none.
  bool has_more() {
    if (!next_) {
      const stopwatch waited;
      next_ = ranks_.hear(previous());
      for (std::size_t whole = piece; next_->size() == whole; whole += piece)
        *next_ += ranks_.hear(previous());
      seconds_waited_ += waited.seconds();
      ++waits_;
    }
    return !next_->empty();
  }

  /// Call once `has_more`.
  std::string take() { return *std::exchange(next_, std::nullopt); }

  /// Never waits. There must be some bytes.
  void pass(std::string_view bytes) {
    for (std::size_t at = 0; at <= bytes.size(); at += piece, ++passed_)
      ranks_.tell((ranks_.rank + 1) % ranks_.size, std::string(bytes.substr(at, piece)));
  }

  /// Collective.
  void close() {
    pass({});
    while (has_more()) take();
  }

  std::uint32_t previous() const noexcept { return (ranks_.rank + ranks_.size - 1) % ranks_.size; }
  std::uint64_t passed() const noexcept { return passed_; }
  std::uint64_t waits() const noexcept { return waits_; }
  double seconds_waited() const noexcept { return seconds_waited_; }

 private:
  /// Over TCP, Open MPI sends up to 64 KiB at once. More would wait for the sender's next call,
  /// which comes only after its next piece of work. A shorter piece ends a message.
  static constexpr std::size_t piece = 60'000;

  cluster& ranks_;
  /// The closing mark has no bytes.
  std::optional<std::string> next_;
  std::uint64_t passed_ = 0;
  std::uint64_t waits_ = 0;
  double seconds_waited_ = 0;
};

}  // namespace tryst::sim::detail
