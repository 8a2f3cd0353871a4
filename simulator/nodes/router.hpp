#pragma once

#include "model/network.hpp"
#include "random/stream.hpp"

namespace tryst::sim::detail {

/// Chooses the output by which each of a node's jobs leaves.
class router {
 public:
  enum class rule : std::uint8_t { only, drawn, in_turn, every, nowhere };

  /// The latest routing draws. The n-th is the same whatever was asked for before.
  struct recent_draws {
    random_stream stream;
    std::uint64_t index = ~std::uint64_t{0};
    batch<std::uint64_t> bits{};
  };

  router(const network& net, node_id id, random_stream stream);

  rule how() const noexcept { return rule_; }
  std::span<const output> outputs() const noexcept { return {outputs_, count_}; }
  /// How many messages a departure makes.
  std::uint32_t copies() const noexcept {
    return rule_ == rule::every ? carrying_ : rule_ == rule::nowhere ? 0 : 1;
  }
  /// Null if the node has no choice to make.
  const recent_draws* draws() const noexcept { return draws_.get(); }

  /// The routing draw of the job with this number.
  [[gnu::always_inline]] std::uint64_t draw(std::uint64_t number) {
    if (number / batch_size != draws_->index) [[unlikely]] {
      draws_->index = number / batch_size;
      draws_->stream.bits(draws_->index * batch_size, draws_->bits);
    }
    return draws_->bits[number % batch_size];
  }

  /// Each copy of a job picks its own member of a group.
  static std::uint64_t draw_of_copy(std::uint64_t bits, std::uint32_t branch) noexcept {
    return mix(bits + branch + 1);
  }

  /// The output that a draw picks: a binary search with no branch to mispredict.
  const output& drawn(std::uint64_t bits) const noexcept {
    const output* first = outputs_;
    for (std::uint32_t count = count_; count > 1; count -= count / 2) {
      first += (count / 2) &
               (0U - static_cast<std::uint32_t>(first[count / 2 - 1].threshold <= bits >> 1U));
    }
    return *first;
  }

  /// The output whose turn it is. The turn then passes on.
  const output& next_in_turn() noexcept;

  /// The first output that may have the next turn.
  std::uint32_t turn = 0;

 private:
  std::uint32_t count_;
  const output* outputs_;
  /// Saved states can share them.
  std::shared_ptr<recent_draws> draws_;
  std::uint32_t carrying_ = 0;
  rule rule_ = rule::nowhere;
};

}  // namespace tryst::sim::detail
