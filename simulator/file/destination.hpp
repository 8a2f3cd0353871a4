// Where the path of an output leads. Every output goes through three steps:
//
// 1. A `destination` follows the path, and changes nothing.
// 2. `file_claims` compares the destinations with each other and with the inputs.
// 3. An `output_file` writes a result whole, or a `work_file` keeps work that can be resumed.
#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <filesystem>
#include <optional>

#include "file/unique_fd.hpp"

namespace tryst::sim::detail {

/// The same for every spelling of a regular file. One that does not exist yet is known by its
/// folder and its name there.
struct file_identity {
  dev_t device;
  ino_t inode;
  std::string name{};

  bool operator==(const file_identity&) const = default;
};

/// These are empty for anything but a regular file that exists.
std::optional<file_identity> identity_of(const std::string& path);
std::optional<file_identity> identity_of(int open_file);

class destination {
 public:
  /// Throws `model_error` if nothing could be written there.
  explicit destination(std::string path);

  /// As it was given.
  const std::string& path() const noexcept { return path_; }

  /// Whether it is written directly and never replaced: a device, a pipe, or a descriptor that is
  /// open already, such as `/dev/stdout`.
  bool is_stream() const noexcept { return target_.empty(); }
  /// The file's place, with every symbolic link followed. Empty for a stream.
  const std::filesystem::path& target() const noexcept { return target_; }
  /// A stream has one if it was redirected to a file.
  const std::optional<file_identity>& identity() const noexcept { return identity_; }
  /// Whether a regular file is there, with something in it.
  bool has_contents() const noexcept { return has_contents_; }
  /// Where earlier work is moved to: the file's path and `.old`.
  std::string path_for_old() const;

  /// For a stream. Throws `model_error`.
  unique_fd open_stream() const;
  /// Writes to the file that was opened for this, after all that `std::cout` has been given.
  /// Throws `run_error`.
  void write(const unique_fd& file, std::string_view bytes) const;

  /// `cannot write 'PATH': `, and what `errno` says.
  std::string failure() const;
  std::string in_use() const;

 private:
  std::filesystem::path follow_links();
  void look_at_descriptor();
  void look_at_file(const std::filesystem::path& place);
  [[noreturn]] void refuse(int error) const;

  std::string path_;
  std::filesystem::path target_;
  std::optional<int> open_number_;
  std::optional<file_identity> identity_;
  bool has_contents_ = false;
};

}  // namespace tryst::sim::detail
