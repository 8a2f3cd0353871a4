#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace tryst::sim::detail {

/// A file that takes its name only once it is whole. Until then, any file of that name is left as
/// it was. A device or a pipe is written directly.
class output_file {
 public:
  /// Throws `model_error` if the path cannot be written, so open the file before the work begins.
  explicit output_file(std::string path);
  output_file(const output_file&) = delete;
  output_file& operator=(const output_file&) = delete;
  ~output_file();

  // These throw `run_error`.
  void write(std::string_view text);
  void commit();

 private:
  std::string failure() const;

  std::string path_;
  std::filesystem::path target_;
  /// Empty if the target is written directly.
  std::filesystem::path draft_;
  /// The draft has no name yet, and vanishes even if the program is killed.
  bool is_nameless_ = false;
  std::FILE* file_ = nullptr;
};

}  // namespace tryst::sim::detail
