#include "experiment/checkpoint/blocks.hpp"

#include <fmt/format.h>

#include "base/cluster.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim::detail {
namespace {

static_assert(std::endian::native == std::endian::little);

struct block_head {
  std::uint64_t length;
  std::uint64_t zeros;
  std::uint64_t seal;
};

std::uint64_t seal_of(std::uint64_t token, std::uint64_t place, std::string_view bytes,
                      std::uint64_t zeros) {
  checksum sum(bytes.size());
  sum.add(bytes);
  return fingerprint(token, place, zeros, sum.value());
}

block_head read_head(const byte_source& file, std::uint64_t place) {
  if (place > file.size || file.size - place < sizeof(block_head)) refuse_damaged_file();
  const auto head = from_bytes<block_head>(file.read(place, sizeof(block_head)));
  const std::uint64_t room = file.size - place - sizeof head;
  if (head.length > room || head.zeros > room - head.length) refuse_damaged_file();
  return head;
}

}  // namespace

void refuse_damaged_file() { throw model_error("it is cut short or damaged"); }

file_start file_start::of(const byte_source& file) {
  const std::string first = file.read(0, length);
  if (!first.starts_with(checkpoint_magic)) throw model_error("it is not a checkpoint");
  const auto found =
      from_bytes<file_start>(std::string_view{first}.substr(checkpoint_magic.size()));
  if (found.format == 0 || found.format > latest_format)
    throw model_error(fmt::format("it has format {}, which needs a later tryst", found.format));
  return found;
}

std::string file_start::bytes() const {
  file_start numbers = *this;
  return std::string(checkpoint_magic) + to_bytes(numbers);
}

void checksum::add(std::string_view bytes) noexcept {
  for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
    std::uint64_t word = 0;
    std::memcpy(&word, bytes.data(), 8);
    sum_ = mix(sum_ ^ word);
  }
  rest_ = bytes;
}

std::uint64_t checksum::value() const noexcept { return sum_ ^ hash_text(rest_); }

std::uint64_t length_of_block(std::uint64_t place, std::size_t bytes, std::uint64_t step) noexcept {
  return (place + sizeof(block_head) + bytes + step - 1) / step * step - place;
}

std::string make_block(std::uint64_t token, std::uint64_t place, std::string_view bytes,
                       std::uint64_t step) {
  const std::uint64_t zeros =
      length_of_block(place, bytes.size(), step) - sizeof(block_head) - bytes.size();
  block_head head{bytes.size(), zeros, seal_of(token, place, bytes, zeros)};
  std::string block = to_bytes(head);
  block.reserve(sizeof head + bytes.size() + zeros);
  block.append(bytes).append(zeros, '\0');
  return block;
}

std::uint64_t end_of_block(const byte_source& file, std::uint64_t place) {
  const block_head head = read_head(file, place);
  // A stretch of zeros would otherwise be a great many blocks.
  if (head.length == 0) refuse_damaged_file();
  return place + sizeof head + head.length + head.zeros;
}

std::string read_block(const byte_source& file, std::uint64_t token, std::uint64_t place) {
  const block_head head = read_head(file, place);
  std::string bytes = file.read(place + sizeof head, head.length);
  if (head.seal != seal_of(token, place, bytes, head.zeros)) refuse_damaged_file();
  return bytes;
}

std::uint64_t find_last_block(const byte_source& file, std::uint64_t token) {
  const std::uint64_t place = file.size - sizeof(block_head);
  read_block(file, token, place);
  return place;
}

}  // namespace tryst::sim::detail
