#include "experiment/checkpoint_file.hpp"

#include <fmt/format.h>

#include "random/stream.hpp"

namespace tryst::sim::detail {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::uint64_t checkpoint_format = 1;

std::uint64_t checksum(std::string_view bytes) noexcept {
  std::uint64_t sum = bytes.size();
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    std::uint64_t word = 0;
    std::memcpy(&word, bytes.data(), 8);
    sum = mix(sum ^ word);
  }
  return sum ^ hash_text(bytes);
}

}  // namespace

std::string sealed(std::string rest) {
  std::array numbers{checkpoint_format, checksum(rest)};
  archive head;
  head(numbers);
  rest.insert(0, std::string{checkpoint_magic} + head.bytes());
  return rest;
}

std::string to_file(checkpoint& all) {
  archive body;
  body(all);
  return sealed(std::move(body.bytes()));
}

checkpoint from_file(std::string_view bytes) {
  if (!bytes.starts_with(checkpoint_magic)) throw model_error("it is not a checkpoint");
  bytes.remove_prefix(checkpoint_magic.size());
  archive saved(bytes);
  std::array<std::uint64_t, 2> numbers{};
  saved(numbers);
  if (numbers[0] != checkpoint_format)
    throw model_error(fmt::format("it has format {}, which needs a later tryst", numbers[0]));
  if (numbers[1] != checksum(bytes.substr(sizeof numbers)))
    throw model_error("it is cut short or damaged");
  checkpoint found;
  saved(found);
  return found;
}

}  // namespace tryst::sim::detail
