#include "experiment/adhoc/consensus.hpp"

#include <algorithm>
#include <cmath>

#include "statistics/confidence.hpp"

namespace tryst::sim::detail {
namespace {

double variation(const flow& gaps) noexcept {
  return std::sqrt(std::max(gaps.variance(), 0.0)) / gaps.m1;
}

double quantile(const std::vector<double>& in_order, double share) noexcept {
  const double place = share * static_cast<double>(in_order.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return in_order[below] +
         (place - static_cast<double>(below)) * (in_order[below + 1] - in_order[below]);
}

}  // namespace

flow between(const flow& from, const flow& to, double share) noexcept {
  const double m1 = from.m1 + share * (to.m1 - from.m1);
  const double c = variation(from) + share * (variation(to) - variation(from));
  return {to.k, m1, m1 * m1 * (1 + c * c)};
}

gamma_fit fit_gamma(const flow& gaps) noexcept {
  return {gaps.m1 * gaps.m1 / gaps.variance(), gaps.variance() / gaps.m1};
}

double tolerance_for(std::size_t writers, bool is_iterative) {
  return is_iterative ? half_width({0, 1, static_cast<double>(writers - 1)}, 0.995) : 4;
}

consensus::consensus(const std::vector<flow>& observed, double tolerance) {
  if (observed.size() < fewest_writers) return;
  const auto count = static_cast<double>(observed.size());
  double gaps = 0;
  double freedom = 0;
  values_.reserve(observed.size());
  for (const flow& each : observed) {
    values_.push_back(each.m1);
    mean_ += each.m1;
    gaps += each.k;
    freedom += std::max(each.k - 1, 0.0);
    variance_ += each.k * each.variance();
  }
  mean_ /= count;
  is_of_rates_ = gaps == 0;
  variance_ = freedom > 0 ? variance_ / freedom * (gaps - 1) / gaps : 0;
  std::sort(values_.begin(), values_.end());
  double squares = 0;
  for (const double each : values_) squares += (each - mean_) * (each - mean_);
  const double deviation = std::sqrt(squares / (count - 1));
  radius_ = tolerance * deviation / std::sqrt(count);
  bandwidth_ = 1.06 *
               std::min(deviation, (quantile(values_, 0.75) - quantile(values_, 0.25)) / 1.3) *
               portable_pow(count, -0.2);
}

bool consensus::accepts(const flow& value) const noexcept {
  return values_.empty() || std::abs(value.m1 - mean_) <= radius_;
}

flow consensus::draw(draw_numbers numbers) const noexcept {
  constexpr int most_tries = 20;
  const auto with_mean = [&](double m1) { return flow{0, m1, m1 * m1 + variance_}; };
  for (int tries = 0; tries < most_tries; ++tries) {
    const double chosen =
        values_[static_cast<std::size_t>(numbers.unit() * static_cast<double>(values_.size()))];
    const flow drawn = with_mean(std::max(chosen + bandwidth_ * numbers.normal(), 0.0));
    if ((drawn.m1 > 0 || is_of_rates_) && accepts(drawn)) return drawn;
  }
  return with_mean(mean_);
}

}  // namespace tryst::sim::detail
