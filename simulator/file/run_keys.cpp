#include <tryst/sim/run.hpp>

#include "file/sections.hpp"
#include "model/model_data.hpp"
#include "model/words.hpp"

namespace tryst::sim::detail {
namespace {

/// What is too large for its field stays too large for its limit, which is checked later.
std::uint32_t narrowed(std::uint64_t count) noexcept {
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(count, auto_capacity - 1));
}

template <class Enum>
void read_word(map_reader& keys, std::string_view key, std::span<const std::string_view> words,
               Enum& into) {
  if (const auto index = keys.choice(key, words)) into = static_cast<Enum>(*index);
}

}  // namespace

std::optional<std::uint32_t> read_capacity(map_reader& keys) {
  const value* given = keys.find("capacity");
  if (given == nullptr) return std::nullopt;
  if (lower_case(given->text) == "auto") return auto_capacity;
  return narrowed(keys.count("capacity").value_or(0));
}

run_options read_run(reading& file, const value& section, model_places& places) {
  map_reader keys(file, section, "'run'");
  run_options options;
  if (!keys.is_infinite("until")) options.until = keys.number("until");
  options.warmup = keys.number("warmup").value_or(options.warmup);
  options.seed = keys.count("seed").value_or(options.seed);
  options.resolution = keys.number("resolution").value_or(options.resolution);
  if (const auto count = keys.count("replications")) options.replications = narrowed(*count);
  options.precision = keys.number("precision");
  options.tolerance = keys.number("tolerance").value_or(options.tolerance);
  options.confidence = keys.number("confidence").value_or(options.confidence);
  const value* awaited = keys.find("estimate");
  options.estimate = awaited != nullptr && awaited->is == value::shape::scalar
                         ? std::vector{awaited->text}
                         : keys.texts("estimate");
  options.max_events = keys.count("max_events").value_or(options.max_events);
  const std::vector<std::string_view> names = protocols();
  if (const auto index = keys.choice("protocol", names)) options.protocol = names[*index];
  read_word(keys, "nulls", null_rule_words, options.nulls);
  if (const auto index = keys.choice("grain", grain_words))
    options.grain = static_cast<grain>(*index);
  options.capacity = read_capacity(keys).value_or(options.capacity);
  options.processors = narrowed(keys.count("processors").value_or(options.processors));
  read_word(keys, "host", host_words, options.host);
  options.max_jobs = keys.count("max_jobs").value_or(options.max_jobs);
  if (const auto count = keys.count("cores")) options.cores = narrowed(*count);
  if (const auto count = keys.count("ranks")) options.ranks = narrowed(*count);
  options.schedule = keys.count("schedule");
  read_word(keys, "cancellation", cancellation_words, options.cancellation);
  options.optimism = keys.number("optimism");
  if (const auto count = keys.count("save_every")) options.save_every = narrowed(*count);
  options.memory_limit = keys.number("memory_limit").value_or(options.memory_limit);
  if (const auto count = keys.count("batch")) options.batch = narrowed(*count);
  if (const auto index = keys.choice("vectors", vectors_words))
    options.vectors = static_cast<vectors>(*index);
  keys.finish();
  for (std::size_t entry = 0; entry < section.entries(); ++entry) {
    places.options[lower_case(section.key(entry).text)] = section[entry].at;
  }
  return options;
}

}  // namespace tryst::sim::detail
