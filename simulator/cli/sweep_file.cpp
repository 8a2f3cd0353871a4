#include "cli/sweep_file.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <iostream>

#include "report/layout.hpp"

namespace tryst::sim::detail {
namespace {

std::string cannot_write(const std::string& path) {
  return fmt::format("cannot write '{}': {}", path, std::generic_category().message(errno));
}

}  // namespace

void sweep_file::resume(const std::vector<std::uint64_t>& setups) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(*path_, ignored)) return;
  std::ifstream old(*path_, std::ios::binary);
  if (!old)
    throw model_error(
        fmt::format("cannot read '{}': {}", *path_, std::generic_category().message(errno)));
  const auto refuse = [&] {
    throw model_error(
        fmt::format("{}:{}: this is not a line of the same sweep, so it cannot be resumed; the "
                    "model, a list, a flag or tryst's version differs",
                    *path_, bytes_ == 0 ? 1 : rows_ + 2));
  };
  for (std::string line; std::getline(old, line);) {
    const bool is_whole = !old.eof();
    if (bytes_ == 0 && !format_.opening().starts_with(is_whole ? line + '\n' : line)) refuse();
    if (!is_whole || (bytes_ > 0 && line + '\n' == format_.closing())) return;
    if (bytes_ > 0) {
      const std::vector<std::string> cells = format_.read(line.empty() ? " " : line);
      if (cells.empty() || rows_ == setups.size() || cells.back() != hexadecimal(setups[rows_]))
        refuse();
      seen_(cells);
      ++rows_;
    }
    bytes_ += line.size() + 1;
  }
}

void sweep_file::open() {
  if (path_) {
    if (std::error_code ignored; bytes_ > 0) std::filesystem::resize_file(*path_, bytes_, ignored);
    file_.open(*path_, bytes_ > 0 ? std::ios::app : std::ios::trunc);
    if (!file_) throw model_error(cannot_write(*path_));
  }
  if (bytes_ == 0) write(format_.opening());
}

void sweep_file::add(const std::vector<cell>& row) {
  const std::string line = format_.line(row, rows_++ == 0);
  write(line);
  seen_(format_.read(line));
}

void sweep_file::write(const std::string& text) {
  std::ostream& out = path_ ? file_ : std::cout;
  if (out << text << std::flush) {
    bytes_ += text.size();
    return;
  }
  const std::string why =
      path_ ? cannot_write(*path_)
            : "cannot write to standard output: " + std::generic_category().message(errno);
  file_.close();
  if (std::error_code ignored; path_) std::filesystem::resize_file(*path_, bytes_, ignored);
  throw run_error(why);
}

}  // namespace tryst::sim::detail
