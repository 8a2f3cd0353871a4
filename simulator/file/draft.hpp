#pragma once

#include "file/unique_fd.hpp"

namespace tryst::sim::detail {

/// A new file beside a target, which takes the target's place in one step. Where the system allows,
/// it has no name until then, and so vanishes even if the program is killed.
class draft {
 public:
  /// If it cannot be made, `file()` is not open and `errno` says why.
  explicit draft(const std::string& target);
  /// One that has this name from the start, so that other programs can open it.
  draft(std::string target, std::string name);
  draft(const draft&) = delete;
  draft& operator=(const draft&) = delete;
  ~draft();

  unique_fd& file() noexcept { return file_; }
  /// Gives it the permissions of this file, if there is one.
  void copy_permissions(const std::string& from) const noexcept;
  /// Returns false, with `errno` set, if it cannot.
  bool publish();

 private:
  std::string target_;
  std::string name_;
  bool has_name_ = false;
  unique_fd file_;
};

}  // namespace tryst::sim::detail
