#pragma once

#include <tryst/sim/duration.hpp>

#include "base/time.hpp"
#include "random/outline.hpp"
#include "random/stream.hpp"

namespace tryst::sim::detail {

/// What a duration draws from, in the model's unit and before its shift.
class distribution {
 public:
  enum class family : std::uint8_t { constant, sequence, attribute, exponential, other_random };

  /// `hash` is a fingerprint of its name and parameters.
  distribution(family kind, std::uint64_t hash, double mean, double least) noexcept
      : kind_(kind), hash_(hash), mean_(mean), least_(least) {}
  virtual ~distribution() = default;

  virtual double draw(random_stream stream, std::uint64_t n) const = 0;
  /// The draws from `first`, a multiple of the batch size.
  virtual void draw_batch(random_stream stream, std::uint64_t first, batch<double>& out) const {
    for (double& each : out) each = draw(stream, first++);
  }

  /// A `sequence` has one entry for each of its values.
  virtual outline make_outline() const { return {{mean_, 1}}; }

  /// Whether every draw is a whole number.
  virtual bool is_whole() const noexcept { return false; }

  family kind() const noexcept { return kind_; }
  std::uint64_t hash() const noexcept { return hash_; }
  bool is_random() const noexcept { return kind_ >= family::exponential; }
  double mean() const noexcept { return mean_; }
  double least() const noexcept { return least_; }

 private:
  family kind_;
  std::uint64_t hash_;
  double mean_;
  double least_;
};

/// Stands for a number that a job carries, so it has no draws of its own.
class attribute_reference final : public distribution {
 public:
  attribute_reference(std::string attribute_name, double factor);

  /// Throws `run_error`.
  double draw(random_stream stream, std::uint64_t n) const override;

  const std::string name;
  const std::uint64_t name_hash;
  const double scale;
};

inline const distribution& distribution_of(const duration& length) noexcept { return length.law(); }

/// Null unless the duration is taken from the job.
inline const attribute_reference* attribute_in(const duration& length) noexcept {
  return distribution_of(length).kind() == distribution::family::attribute
             ? &static_cast<const attribute_reference&>(distribution_of(length))
             : nullptr;
}

/// For the patience of a class that never reneges. It is longer than any clock.
duration endless_duration();
inline bool is_endless(const duration& length) noexcept {
  return distribution_of(length).least() == HUGE_VAL;
}

inline bool is_exponential(const duration& length) noexcept {
  return distribution_of(length).kind() == distribution::family::exponential && length.shift() == 0;
}

/// Shifts a draw and rounds it, once. A random duration is at least one tick.
inline tick to_ticks(const duration& length, double drawn, timebase time) noexcept {
  const tick rounded = time.to_ticks(drawn + length.shift());
  return distribution_of(length).is_random() && rounded < 1 ? 1 : rounded;
}

/// No draw is shorter than this.
inline tick least_ticks(const duration& length, timebase time) noexcept {
  return to_ticks(length, distribution_of(length).least(), time);
}

/// Throws `setting_error` unless the value is finite and not negative.
void require_non_negative(const char* key, double value);
void require_positive(const char* key, double value);
/// For a duration that belongs to no job.
void require_no_attribute(const char* key, const duration& length);
/// Whether `count` probabilities that total `sum` miss 1 by no more than rounding could explain.
bool sums_to_one(double sum, std::size_t count) noexcept;

}  // namespace tryst::sim::detail
