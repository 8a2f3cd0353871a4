#pragma once

#include "file/destination.hpp"
#include "file/draft.hpp"

namespace tryst::sim::detail {

/// A file that takes its name only once it is whole. Until then, any file of that name is left as
/// it was. A stream is written directly.
class output_file {
 public:
  /// Throws `model_error` if the path cannot be written, so open the file before the work begins.
  explicit output_file(std::string path);
  output_file(const output_file&) = delete;
  output_file& operator=(const output_file&) = delete;
  /// A stream is sent what it was given, even without a `commit`.
  ~output_file();

  // These throw `run_error`.
  void write(std::string_view text);
  void commit();

 private:
  void flush();

  destination to_;
  /// One of these two is open.
  std::optional<draft> draft_;
  unique_fd stream_;
  std::string unwritten_;
};

}  // namespace tryst::sim::detail
