#include "experiment/hashed_setting.hpp"

#include <fmt/format.h>

#include <cmath>

#include "file/expression.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim::detail {
namespace {

/// Modulo 2^64, by Newton's method.
constexpr std::uint64_t inverse_of_odd(std::uint64_t odd) {
  std::uint64_t inverse = odd;
  for (int step = 0; step < 5; ++step) inverse *= 2 - odd * inverse;
  return inverse;
}

constexpr std::uint64_t unmix(std::uint64_t bits) {
  bits = (bits ^ bits >> 31U ^ bits >> 62U) * inverse_of_odd(0x94d049bb133111ebU);
  bits = (bits ^ bits >> 27U ^ bits >> 54U) * inverse_of_odd(0xbf58476d1ce4e5b9U);
  return bits ^ bits >> 30U ^ bits >> 60U;
}
static_assert(unmix(mix(0x0123456789abcdefU)) == 0x0123456789abcdefU);

// One step of `fingerprint`, solved for its other two terms.
constexpr std::uint64_t fingerprint_increment = 0x9e3779b97f4a7c15U;

std::uint64_t hash_before(std::uint64_t after, std::uint64_t word) {
  return unmix(unmix(after) ^ word) - fingerprint_increment;
}
std::uint64_t word_between(std::uint64_t before, std::uint64_t after) {
  return unmix(after) ^ mix(before + fingerprint_increment);
}

}  // namespace

std::uint64_t hash_after(std::uint64_t before, std::uint64_t word) noexcept {
  return mix(mix(before + fingerprint_increment) ^ word);
}

hashed_setting hashed_together(std::vector<hashed_setting> parts) {
  std::uint64_t hash = 0;
  for (const hashed_setting& each : parts) hash = hash_after(hash, each.word);
  return {{}, hash, {}, std::move(parts)};
}

std::optional<std::string> likely_count(std::uint64_t word) {
  if (word >> 42U != 0) return std::nullopt;
  return std::to_string(word);
}

std::optional<std::string> likely_number(std::uint64_t word) {
  const auto number = std::bit_cast<double>(word);
  const double size = std::abs(number);
  if (size != 0 && size != HUGE_VAL && !(size >= 1e-15 && size <= 1e18)) return std::nullopt;
  // Random bits need 15 digits or more.
  std::string text = fmt::format("{:.11g}", number);
  if (parse_number(text) != number) return std::nullopt;
  return text;
}

hashed_setting::reader likely_optional(hashed_setting::reader inner) {
  return [inner = std::move(inner)](std::uint64_t word) -> std::optional<std::string> {
    return word == 0 ? "none" : inner(word_between(0, word));
  };
}

std::string changed_setting::describe(std::string_view subject) const {
  return fmt::format("{}: {}, where this {} has {}", name, before, subject, now);
}

std::optional<changed_setting> find_change(const hashed_setting& now, std::uint64_t saved) {
  if (now.word == saved) return std::nullopt;
  if (const std::optional<std::string> before = now.read ? now.read(saved) : std::nullopt)
    return changed_setting{now.name, *before, now.read(now.word).value_or("another")};
  std::uint64_t before = now.word;
  std::uint64_t after = saved;
  for (std::size_t index = now.parts.size(); index-- > 0;) {
    const hashed_setting& part = now.parts[index];
    before = hash_before(before, part.word);
    if (auto found = find_change(part, word_between(before, after))) return found;
    after = hash_before(after, part.word);
  }
  return std::nullopt;
}

}  // namespace tryst::sim::detail
