// The one place where bytes become text.
#pragma once

#include <string>
#include <string_view>

namespace tryst::sim::detail {

inline constexpr std::size_t most_file_bytes = std::size_t{256} << 20U;

/// The bytes of a file, or of standard input for `-`. Throws `model_error`.
std::string read_bytes(const std::string& path);

/// What becomes of control characters other than tabs and line ends.
enum class controls : bool { refused, kept };

/// UTF-8 with `\n` for line ends, from UTF-8, UTF-16 or UTF-32 with any line ends. No-break spaces
/// become spaces, and JSON's escaped surrogate pairs, which YAML lacks, become letters. Throws
/// `model_error` for other encodings, which cannot be told apart.
std::string decode(std::string bytes, const std::string& path, controls others = controls::refused);

std::string_view trimmed(std::string_view text) noexcept;

/// In code points.
std::size_t length_of(std::string_view text) noexcept;

/// Users' text for a message: printable, on one line, and cut short if it is long.
std::string excerpt(std::string_view text);

}  // namespace tryst::sim::detail
