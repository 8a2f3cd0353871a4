// A checkpoint is the magic line, the format and a random *token*, and then blocks: the heading,
// any number of records (`engine/saved_state.hpp`), and an empty one that ends the file.
//
// A block begins with its length, that of the zeros after it, and a checksum. That covers the token
// and the block's place too, so no block can be missing, or be left from another file. Numbers are
// little-endian.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace tryst::sim::detail {

inline constexpr std::string_view checkpoint_magic = "tryst checkpoint\n";

/// A block has about this many bytes of records, unless one node has more.
inline constexpr std::size_t records_in_block = std::size_t{1} << 19U;

/// A file, or bytes in place of one.
struct byte_source {
  std::uint64_t size = 0;
  /// Gives this many bytes from that place on, or as many as there are. Throws `model_error`.
  std::function<std::string(std::uint64_t, std::size_t)> read{};
};

struct file_start {
  static constexpr std::uint64_t length = checkpoint_magic.size() + 2 * sizeof(std::uint64_t);
  static constexpr std::uint64_t latest_format = 2;

  /// Throws `model_error` unless it is a checkpoint of a known format.
  static file_start of(const byte_source& file);
  std::string bytes() const;

  std::uint64_t format = latest_format;
  /// In format 1, a checksum of the rest.
  std::uint64_t token = 0;
};

/// The checksum of some bytes, which it takes in pieces. All but the last must be whole words.
class checksum {
 public:
  explicit checksum(std::uint64_t length) noexcept : sum_(length) {}

  void add(std::string_view bytes) noexcept;
  std::uint64_t value() const noexcept;

 private:
  std::uint64_t sum_;
  std::string rest_;
};

/// How long the block of these bytes is, if it must end at a multiple of `step`.
std::uint64_t length_of_block(std::uint64_t place, std::size_t bytes, std::uint64_t step) noexcept;
std::string make_block(std::uint64_t token, std::uint64_t place, std::string_view bytes,
                       std::uint64_t step = 1);

// These throw `model_error` if the block is not whole.

/// Where the next block begins. It tests no checksum.
std::uint64_t end_of_block(const byte_source& file, std::uint64_t place);
std::string read_block(const byte_source& file, std::uint64_t token, std::uint64_t place);
/// Where the empty block begins.
std::uint64_t find_last_block(const byte_source& file, std::uint64_t token);

[[noreturn]] void refuse_damaged_file();

}  // namespace tryst::sim::detail
