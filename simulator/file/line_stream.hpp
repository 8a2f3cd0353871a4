// The lines of a file or a pipe, each as soon as it is whole.
#pragma once

#include <atomic>
#include <optional>
#include <string>

#include "file/unique_fd.hpp"

namespace tryst::sim::detail {

/// What it gives does not depend on how the bytes are split between reads.
class line_stream {
 public:
  static constexpr std::size_t longest_line = 65536;

  /// `-` is standard input. It does not wait for a FIFO's writer. Throws `model_error`.
  line_stream(const std::string& path, const std::atomic<bool>& stop);

  /// Decoded, and without its end. Waits for one, and is empty at the end of the file or once
  /// `stop` is set. Throws a `model_error` that begins with the `name`.
  std::optional<std::string> next();

  const std::string& name() const noexcept { return name_; }
  /// Of the last line, from 1.
  std::size_t line() const noexcept { return line_; }
  /// Once the file has ended: whether there was text after the last end of a line.
  bool has_unfinished_line() const;

 private:
  /// Returns false if there are no more.
  bool await_bytes(std::size_t count);
  void note_encoding();
  /// The code unit at this distance from the start of the line.
  unsigned unit_at(std::size_t offset) const noexcept;
  std::string take_line(std::size_t size);

  std::string name_;
  unique_fd file_;
  const std::atomic<bool>& stop_;
  std::string bytes_;
  /// Where the next line begins in them.
  std::size_t start_ = 0;
  /// Of a code unit, or 0 before the first bytes.
  std::size_t width_ = 0;
  /// The byte order mark of UTF-16, if that is the encoding.
  std::string mark_;
  bool follows_return_ = false;
  std::size_t line_ = 0;
};

}  // namespace tryst::sim::detail
