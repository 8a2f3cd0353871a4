#pragma once

#include <vector>

#include "file/destination.hpp"

namespace tryst::sim::detail {

/// The files that one command reads and writes. It changes none of them, and throws `model_error`
/// if writing one would lose another. Give it the inputs first. A `role` is such as `the model` or
/// `--trace t.csv`.
class file_claims {
 public:
  /// `-` is standard input.
  void read(const std::string& path, std::string role);
  /// For standard output or standard error, which may have been redirected to a file.
  void print(int open_file, std::string role);
  void write(const destination& to, const std::string& role);
  /// For a `work_file` that is not resumed, and so may also replace its `.old`.
  void start_afresh(const destination& to, const std::string& role);

 private:
  enum class use : std::uint8_t { read, stream, replace };
  struct claim {
    std::optional<file_identity> file;
    use how;
    std::string role;
  };

  void check(const claim& wanted) const;

  std::vector<claim> claims_;
};

}  // namespace tryst::sim::detail
