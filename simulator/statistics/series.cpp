#include "statistics/series.hpp"

#include <algorithm>
#include <numeric>

namespace tryst::sim::detail {

std::optional<std::size_t> steady_estimator::first_kept(std::uint64_t width) const noexcept {
  return cut_ ? std::optional((*cut_ + width - 1) / width) : std::nullopt;
}

std::optional<sample_mean> steady_estimator::estimate(std::span<const double> sums,
                                                      std::uint64_t width) {
  if (!cut_) {
    const std::size_t cut = find_warmup(sums);
    if (cut > sums.size() / 2) return std::nullopt;
    cut_ = cut * width;
  }
  const std::size_t first = first_kept(width).value_or(0);
  std::span<const double> kept = sums.subspan(first);
  std::size_t batch = 1;
  while (kept.size() / batch >= 2 * fewest_batches) batch *= 2;
  const auto positions = static_cast<double>(batch * width);
  std::vector<double> means;
  for (; kept.size() >= batch; kept = kept.subspan(batch)) {
    means.push_back(std::accumulate(kept.data(), kept.data() + batch, 0.0) / positions);
  }
  sample_mean found = spectral_mean(means);
  found.weight = positions * static_cast<double>(means.size());
  found.cut = static_cast<double>(first * width);
  return found;
}

std::size_t series::cell_of(std::uint64_t position) {
  constexpr std::size_t most_cells = 4096;
  for (; position >= most_cells * width_; width_ *= 2) {
    cells_.resize(most_cells);
    for (std::size_t cell = 0; cell < most_cells / 2; ++cell)
      cells_[cell] = cells_[2 * cell] + cells_[2 * cell + 1];
    cells_.resize(most_cells / 2);
  }
  const std::size_t cell = position / width_;
  if (cell >= cells_.size()) cells_.resize(cell + 1);
  return cell;
}

void series::spread(std::uint64_t from, std::uint64_t to, double weight) {
  if (from >= to) return;
  const std::size_t last = cell_of(to - 1);
  for (std::size_t cell = from / width_; cell <= last; ++cell) {
    cells_[cell] += weight * static_cast<double>(std::min(to, (cell + 1) * width_) -
                                                 std::max(from, cell * width_));
  }
}

std::optional<sample_mean> series::steady_mean(std::uint64_t end) {
  const std::size_t whole_cells = cell_of(end);
  if (whole_cells < 4 * fewest_batches) return std::nullopt;
  return estimator_.estimate(std::span(cells_).first(whole_cells), width_);
}

}  // namespace tryst::sim::detail
