#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace tryst::sim::detail {

/// An open file, which is closed with this.
class unique_fd {
 public:
  unique_fd() = default;
  /// Takes what `open` returned, which may be -1.
  explicit unique_fd(int opened) noexcept;
  unique_fd(unique_fd&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  unique_fd& operator=(unique_fd other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  /// Leaves `errno` as it was.
  ~unique_fd();

  explicit operator bool() const noexcept { return number_ != -1; }
  int number() const noexcept { return number_; }

  /// Returns false, with `errno` set, unless all was written. A limit on the size of files is such
  /// a failure, and raises no signal.
  bool write(std::string_view bytes) const noexcept;
  bool write_at(std::uint64_t place, std::string_view bytes) const noexcept;

  /// Gives fewer bytes only at the file's end. Gives nothing, with `errno` set, if it cannot.
  std::optional<std::string> read_at(std::uint64_t place, std::size_t count) const;
  /// 0 if it is not open.
  std::uint64_t size() const noexcept;

  /// Returns false if another has the file locked, in this program or elsewhere. The lock ends
  /// when this is closed or the program dies. A file system that has no locks grants them all.
  bool try_lock() const noexcept;
  bool is_locked_by_another() const noexcept;

  /// Whether the path still leads to this file.
  bool has_name(const std::string& path) const noexcept;

 private:
  int number_ = -1;
};

}  // namespace tryst::sim::detail
