#include "random/draws.hpp"

#include <algorithm>

#include "random/sampler.hpp"

namespace tryst::sim::detail {
namespace {

/// Small enough to stay in the first cache.
constexpr std::size_t draws_at_once = 512;

/// Calls `make(from, count, into)` for whole groups, and keeps the draws that were asked for.
template <class Word, class Make>
void in_groups(std::uint64_t first, std::span<Word> out, Make make) {
  constexpr std::size_t group = vector_kernels::group;
  while (!out.empty()) {
    const std::size_t skipped = first % group;
    std::size_t made = std::min(draws_at_once, out.size() / group * group);
    if (skipped == 0 && made > 0) {
      make(first, made, out.data());
    } else {
      std::array<Word, group> whole{};
      make(first - skipped, group, whole.data());
      made = std::min(group - skipped, out.size());
      std::copy_n(&whole[skipped], made, out.data());
    }
    first += made;
    out = out.subspan(made);
  }
}

}  // namespace

tick sampler::fill(const vector_kernels& vectors, std::uint64_t first, std::span<tick> out) const {
  const distribution& from = distribution_of(*length_);
  if (from.kind() == distribution::family::constant) {
    const tick each = least();
    std::fill(out.begin(), out.end(), each);
    return each;
  }
  const bool in_vectors = from.kind() == distribution::family::exponential;
  const rounding rule{in_vectors ? from.mean() : 1, length_->shift(), time_.ticks_per_unit(),
                      from.is_random() ? 1 : 0};
  tick most = 0;
  alignas(64) std::array<double, draws_at_once> drawn;
  in_groups(first, out, [&](std::uint64_t number, std::size_t count, tick* into) {
    if (in_vectors) {
      vectors.exponentials(stream_, number, count, drawn.data());
    } else {
      for (double& each : std::span(drawn).first(count)) each = from.draw(stream_, number++);
    }
    most |= vectors.to_ticks(drawn.data(), count, rule, into);
  });
  return most;
}

void draw_bits(const vector_kernels& vectors, random_stream stream, std::uint64_t first,
               std::span<std::uint64_t> out) {
  in_groups(first, out, [&](std::uint64_t number, std::size_t count, std::uint64_t* into) {
    vectors.bits(stream, number, count, into);
  });
}

}  // namespace tryst::sim::detail
