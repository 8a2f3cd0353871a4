#pragma once

#include "base/cluster.hpp"
#include "experiment/checkpoint/blocks.hpp"
#include "file/unique_fd.hpp"

namespace tryst::sim::detail {

/// A checkpoint that the first rank has, opened by every rank. That needs a file system that they
/// share. Another machine may have another file at the same path, but not with the same token.
class shared_file {
 public:
  enum class access : std::uint8_t { read, write };

  /// Collective. Only the first rank's arguments count. An empty path opens nothing.
  shared_file(cluster& ranks, std::string path, file_start start, access how);

  /// The same on every rank.
  bool is_open() const noexcept { return static_cast<bool>(file_); }
  std::uint64_t token() const noexcept { return token_; }

  /// It must not outlive this.
  byte_source bytes() const { return bytes_of(file_, path_); }

  // These throw `run_error`.
  void write(std::uint64_t place, std::string_view bytes) const;
  void sync() const;

  /// The open file must outlive what is returned.
  static byte_source bytes_of(const unique_fd& file, const std::string& path);

 private:
  [[noreturn]] void fail_to_write() const;

  std::uint32_t rank_;
  std::string path_;
  std::uint64_t token_;
  unique_fd file_;
};

}  // namespace tryst::sim::detail
