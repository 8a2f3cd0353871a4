#pragma once

#include <span>

#include "random/distribution.hpp"

namespace tryst::sim::detail {

struct vector_kernels;

/// The draws of one duration at one node, in ticks. It keeps the latest batch, but only as a
/// cache: the n-th draw is the same whatever was asked for before.
class sampler {
 public:
  /// The duration must outlive the sampler.
  sampler(const duration& length, random_stream stream, timebase time) noexcept
      : length_(&length), stream_(stream), time_(time) {}

  tick operator[](std::uint64_t n) const {
    if (n / batch_size != cached_) [[unlikely]] {
      refill(n / batch_size);
    }
    return ticks_[n % batch_size];
  }

  /// The draws from number `first`, with no use of the cache, so any thread may ask. Returns a
  /// number that none of them exceeds.
  tick fill(const vector_kernels& vectors, std::uint64_t first, std::span<tick> out) const;

  tick least() const noexcept { return least_ticks(*length_, time_); }

 private:
  void refill(std::uint64_t index) const {
    const bool filled = cached_ != nothing;
    cached_ = index;
    if (filled && distribution_of(*length_).kind() == distribution::family::constant) return;
    batch<double> drawn;
    distribution_of(*length_).draw_batch(stream_, index * batch_size, drawn);
    batch<tick> rounded;
    for (std::size_t lane = 0; lane < batch_size; ++lane) {
      rounded[lane] = to_ticks(*length_, drawn[lane], time_);
    }
    ticks_ = rounded;
  }

  static constexpr std::uint64_t nothing = ~std::uint64_t{0};

  mutable std::uint64_t cached_ = nothing;
  mutable batch<tick> ticks_{};
  const duration* length_;
  random_stream stream_;
  timebase time_;
};

}  // namespace tryst::sim::detail
