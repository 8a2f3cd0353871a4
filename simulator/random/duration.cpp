#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <numeric>

#include "random/distribution.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim {

void detail::require_non_negative(const char* key, double value) {
  if (!std::isfinite(value)) {
    throw setting_error(key, fmt::format("'{}' must be a finite number, not {}", key, value));
  }
  if (value < 0)
    throw setting_error(key, fmt::format("'{}' cannot be negative, but is {}", key, value));
}

void detail::require_positive(const char* key, double value) {
  require_non_negative(key, value);
  if (value == 0) throw setting_error(key, fmt::format("'{}' must be more than 0", key));
}

void detail::require_no_attribute(const char* key, const duration& length) {
  if (attribute_in(length) == nullptr) return;
  throw setting_error(key, fmt::format("'{}' cannot be taken from an attribute; only a job's "
                                       "service time or patience can",
                                       key));
}

detail::attribute_reference::attribute_reference(std::string attribute_name, double factor)
    : distribution(family::attribute, fingerprint("attribute", attribute_name, factor), 0, 0),
      name(std::move(attribute_name)),
      name_hash(hash_text(name)),
      scale(factor) {}

double detail::attribute_reference::draw(random_stream /*stream*/, std::uint64_t /*n*/) const {
  throw run_error(fmt::format("the attribute '{}' was drawn with no job to take it from", name));
}

bool detail::sums_to_one(double sum, std::size_t count) noexcept {
  // Each may have been rounded to three decimals.
  return std::abs(sum - 1) <= 0.000'500'001 * static_cast<double>(std::min<std::size_t>(count, 10));
}

namespace {

using detail::distribution;
using detail::draw_numbers;
using detail::fingerprint;
using detail::outline;
using detail::portable_exp;
using detail::portable_log;
using detail::random_stream;
using detail::require_non_negative;
using detail::require_positive;

/// `Draw` is called with a stream and a number, and `Outline` with the `Draw`, so that the two can
/// share a list of values.
template <class Draw, class Outline>
class drawn_by final : public distribution {
 public:
  drawn_by(family kind, std::uint64_t hash, double mean, double least, Draw draw, Outline describe,
           bool whole)
      : distribution(kind, hash, mean, least),
        draw_(std::move(draw)),
        describe_(std::move(describe)),
        is_whole_(whole) {}
  bool is_whole() const noexcept override { return is_whole_; }
  double draw(random_stream stream, std::uint64_t n) const override { return draw_(stream, n); }
  outline make_outline() const override { return describe_(draw_); }

 private:
  Draw draw_;
  [[no_unique_address]] Outline describe_;
  bool is_whole_;
};

template <class Draw, class Outline>
std::shared_ptr<const distribution> make_distribution(distribution::family kind, std::uint64_t hash,
                                                      double mean, double least, Draw draw,
                                                      Outline describe, bool is_whole = false) {
  return std::make_shared<drawn_by<Draw, Outline>>(kind, hash, mean, least, std::move(draw),
                                                   std::move(describe), is_whole);
}

template <class Draw, class Outline>
duration random_duration(std::uint64_t hash, double mean, double least, Draw draw, Outline describe,
                         bool is_whole = false) {
  return duration(make_distribution(distribution::family::other_random, hash, mean, least,
                                    std::move(draw), std::move(describe), is_whole));
}

class constant_distribution final : public distribution {
 public:
  constant_distribution(std::uint64_t hash, double value) noexcept
      : distribution(family::constant, hash, value, value) {}

  bool is_whole() const noexcept override {
    return std::isfinite(mean()) && mean() == std::floor(mean());
  }
  double draw(random_stream /*stream*/, std::uint64_t /*n*/) const override { return mean(); }
};

class exponential_distribution final : public distribution {
 public:
  explicit exponential_distribution(double mean) noexcept
      : distribution(family::exponential, fingerprint("exponential", mean), mean, 0) {}

  double draw(random_stream stream, std::uint64_t n) const override {
    return mean() * stream.exponential(n);
  }

  void draw_batch(random_stream stream, std::uint64_t first,
                  detail::batch<double>& out) const override {
    stream.exponentials(first, out);
    const double scale = mean();
    for (double& each : out) each *= scale;
  }

  outline make_outline() const override { return detail::outline_of_weibull(1, mean()); }
};

/// Picks an index in proportion to its weight.
class weighted_choice {
 public:
  weighted_choice(const char* key, std::vector<double> weights) : totals_(std::move(weights)) {
    for (const double each : totals_) require_non_negative(key, each);
    std::partial_sum(totals_.begin(), totals_.end(), totals_.begin());
    require_positive(key, total());
  }

  double total() const noexcept { return totals_.back(); }

  double chance_of(std::size_t index) const noexcept {
    return (totals_[index] - (index > 0 ? totals_[index - 1] : 0)) / total();
  }

  std::size_t operator()(double unit) const noexcept {
    const auto found = std::lower_bound(totals_.begin(), totals_.end() - 1, unit * total());
    return static_cast<std::size_t>(found - totals_.begin());
  }

 private:
  std::vector<double> totals_;
};

struct in_turn {
  std::vector<double> values;

  double operator()(random_stream /*stream*/, std::uint64_t n) const {
    return values[n % values.size()];
  }
};

struct by_weight {
  weighted_choice choose;
  std::vector<double> values;

  double operator()(random_stream stream, std::uint64_t n) const {
    return values[choose(stream.unit(n))];
  }
};

struct by_phase {
  weighted_choice phase;
  std::vector<double> means;

  double operator()(random_stream stream, std::uint64_t n) const {
    return means[phase(draw_numbers(stream, n).unit())] * stream.exponential(n);
  }
};

void require_values(const char* key, const std::vector<double>& values) {
  if (values.empty()) throw setting_error(key, fmt::format("'{}' needs at least one number", key));
  for (const double each : values) require_non_negative(key, each);
}

void require_same_size(const char* key, std::size_t size, const char* other, std::size_t wanted) {
  if (size == wanted) return;
  throw setting_error(
      key, fmt::format("'{}' has {} numbers, but '{}' has {}", key, size, other, wanted));
}

void require_ordered(const char* low_key, double low, const char* high_key, double high) {
  require_non_negative(low_key, low);
  require_non_negative(high_key, high);
  if (low <= high) return;
  throw setting_error(high_key, fmt::format("'{}' is {}, which is less than '{}', {}", high_key,
                                            high, low_key, low));
}

double least_of(const std::vector<double>& values) {
  return *std::min_element(values.begin(), values.end());
}

bool are_whole(const std::vector<double>& values) {
  return std::all_of(values.begin(), values.end(),
                     [](double each) { return each == std::floor(each); });
}

/// Gamma with scale 1, by Marsaglia and Tsang (2000).
double standard_gamma(double shape, draw_numbers& numbers) noexcept {
  if (shape < 1) {
    const double boosted = standard_gamma(shape + 1, numbers);
    return boosted * portable_exp(portable_log(numbers.unit()) / shape);
  }
  const double d = shape - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  for (;;) {
    const double x = numbers.normal();
    const double root = 1 + c * x;
    if (root <= 0) continue;
    const double v = root * root * root;
    if (portable_log(numbers.unit()) < x * x / 2 + d * (1 - v + portable_log(v))) return d * v;
  }
}

}  // namespace

duration::duration(double constant)
    : distribution_(std::make_shared<constant_distribution>(fingerprint(constant), constant)) {
  require_non_negative("duration", constant);
}

duration detail::endless_duration() {
  return duration(std::make_shared<constant_distribution>(fingerprint("endless"), HUGE_VAL));
}

duration duration::shifted(double shift) const {
  require_non_negative("shift", shift);
  duration moved = *this;
  moved.shift_ += shift;
  return moved;
}

double duration::mean() const { return distribution_->mean() + shift_; }

duration sequence(std::vector<double> values) {
  require_values("values", values);
  const double mean =
      std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  const double least = least_of(values);
  const std::uint64_t hash = fingerprint("sequence", values);
  const bool is_whole = are_whole(values);
  return duration(make_distribution(
      distribution::family::sequence, hash, mean, least, in_turn{std::move(values)},
      [](const in_turn& all) { return detail::outline_of_values(all.values); }, is_whole));
}

duration exponential(double mean) {
  require_positive("mean", mean);
  return duration(std::make_shared<exponential_distribution>(mean));
}

duration uniform(double min, double max) {
  require_ordered("min", min, "max", max);
  return random_duration(
      fingerprint("uniform", min, max), (min + max) / 2, min,
      [=](random_stream stream, std::uint64_t n) { return min + (max - min) * stream.unit(n); },
      [=](const auto& /*draw*/) { return detail::outline_of_range(min, max); });
}

duration gamma(double shape, double scale) {
  require_positive("shape", shape);
  require_positive("scale", scale);
  return random_duration(
      fingerprint("gamma", shape, scale), shape * scale, 0,
      [=](random_stream stream, std::uint64_t n) {
        draw_numbers numbers(stream, n);
        return scale * standard_gamma(shape, numbers);
      },
      [=](const auto& /*draw*/) { return detail::outline_of_gamma(shape, scale); });
}

duration erlang(std::uint64_t k, double mean) {
  const auto stages = static_cast<double>(k);
  require_positive("k", stages);
  require_positive("mean", mean);
  return gamma(stages, mean / stages);
}

duration normal(double mean, double sd) {
  require_non_negative("mean", mean);
  require_non_negative("sd", sd);
  const double z = sd > 0 ? mean / sd : HUGE_VAL;
  const double lift =
      std::sqrt(2 / std::numbers::pi) * std::exp(-z * z / 2) / std::erfc(-z / std::numbers::sqrt2);
  return random_duration(
      fingerprint("normal", mean, sd), mean + sd * lift, 0,
      [=](random_stream stream, std::uint64_t n) {
        for (draw_numbers numbers(stream, n);;) {
          if (const double drawn = mean + sd * numbers.normal(); drawn >= 0) return drawn;
        }
      },
      [=](const auto& /*draw*/) { return detail::outline_of_normal(mean, sd); });
}

duration lognormal(double mean, double sd) {
  require_positive("mean", mean);
  require_non_negative("sd", sd);
  const double variance = portable_log(1 + (sd / mean) * (sd / mean));
  if (!std::isfinite(variance))
    throw setting_error("sd", "'sd' can be at most 1e154 times the 'mean'");
  const double mu = portable_log(mean) - variance / 2;
  const double sigma = std::sqrt(variance);
  return random_duration(
      fingerprint("lognormal", mean, sd), mean, 0,
      [=](random_stream stream, std::uint64_t n) {
        return portable_exp(mu + sigma * draw_numbers(stream, n).normal());
      },
      [=](const auto& /*draw*/) { return detail::outline_of_lognormal(mu, sigma); });
}

duration weibull(double shape, double scale) {
  require_positive("shape", shape);
  require_positive("scale", scale);
  const double mean = scale * std::tgamma(1 + 1 / shape);
  return random_duration(
      fingerprint("weibull", shape, scale), mean, 0,
      [=](random_stream stream, std::uint64_t n) {
        return scale * portable_exp(portable_log(stream.exponential(n)) / shape);
      },
      [=](const auto& /*draw*/) { return detail::outline_of_weibull(shape, scale); });
}

duration triangular(double min, double mode, double max) {
  require_ordered("min", min, "mode", mode);
  require_ordered("mode", mode, "max", max);
  return random_duration(
      fingerprint("triangular", min, mode, max), (min + mode + max) / 3, min,
      [=](random_stream stream, std::uint64_t n) {
        const double unit = stream.unit(n);
        const double width = max - min;
        if (unit * width < mode - min) return min + std::sqrt(unit * width * (mode - min));
        return std::max(min, max - std::sqrt((1 - unit) * width * (max - mode)));
      },
      [=](const auto& /*draw*/) { return detail::outline_of_triangle(min, mode, max); });
}

duration hyperexponential(const std::vector<double>& probabilities, std::vector<double> means) {
  require_values("means", means);
  require_same_size("probabilities", probabilities.size(), "means", means.size());
  for (const double each : means) require_positive("means", each);
  const weighted_choice phase("probabilities", probabilities);
  if (!detail::sums_to_one(phase.total(), probabilities.size())) {
    throw setting_error("probabilities",
                        fmt::format("'probabilities' must sum to 1, not {:.6g}", phase.total()));
  }
  const double mean =
      std::inner_product(means.begin(), means.end(), probabilities.begin(), 0.0) / phase.total();
  const std::uint64_t hash = fingerprint("hyperexponential", probabilities, means);
  return random_duration(hash, mean, 0, by_phase{phase, std::move(means)}, [](const by_phase& all) {
    outline mixed;
    for (std::size_t at = 0; at < all.means.size(); ++at)
      detail::mix_in(mixed, detail::outline_of_weibull(1, all.means[at]), all.phase.chance_of(at));
    return mixed;
  });
}

duration empirical(std::vector<double> values, const std::vector<double>& weights) {
  require_values("values", values);
  const std::vector<double> shares = weights.empty() ? std::vector(values.size(), 1.0) : weights;
  require_same_size("weights", shares.size(), "values", values.size());
  weighted_choice pick("weights", shares);
  const double mean =
      std::inner_product(values.begin(), values.end(), shares.begin(), 0.0) / pick.total();
  const double least = least_of(values);
  const std::uint64_t hash = fingerprint("empirical", values, shares);
  const bool is_whole = are_whole(values);
  return random_duration(
      hash, mean, least, by_weight{std::move(pick), std::move(values)},
      [](const by_weight& all) {
        outline listed;
        for (std::size_t at = 0; at < all.values.size(); ++at)
          listed.push_back({all.values[at], all.choose.chance_of(at)});
        return listed;
      },
      is_whole);
}

duration attribute(std::string name, double scale) {
  if (name.empty()) throw setting_error("attribute", "an attribute needs a name");
  require_non_negative("scale", scale);
  return duration(std::make_shared<detail::attribute_reference>(std::move(name), scale));
}

}  // namespace tryst::sim
