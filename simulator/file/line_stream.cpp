#include "file/line_stream.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <tryst/sim/errors.hpp>
#include <utility>

#include "file/text_input.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::string_view little_end_mark = "\xff\xfe";
constexpr std::string_view big_end_mark = "\xfe\xff";

model_error unreadable(const std::string& name) {
  return model_error(fmt::format("{}: {}", name, std::generic_category().message(errno)));
}

}  // namespace

line_stream::line_stream(const std::string& path, const std::atomic<bool>& stop)
    : name_(path == "-" ? "standard input" : path),
      file_(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                        : open(path.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC)),
      stop_(stop) {
  if (!file_) throw unreadable(name_);
}

std::optional<std::string> line_stream::next() {
  if (width_ == 0 && await_bytes(2)) note_encoding();
  for (std::size_t size = 0; width_ > 0 && !stop_ && await_bytes(size + width_);) {
    const unsigned unit = unit_at(size);
    // A return ends its line at once, since the line feed after it may be long in coming.
    if (std::exchange(follows_return_, unit == '\r') && unit == '\n') {
      start_ += width_;
    } else if (unit == '\n' || unit == '\r') {
      return take_line(size);
    } else if (size += width_; size > longest_line) {
      throw model_error(fmt::format("{}:{}: the line is longer than {} bytes; is this a CSV file?",
                                    name_, line_ + 1, longest_line));
    }
  }
  return std::nullopt;
}

bool line_stream::has_unfinished_line() const {
  using namespace std::string_view_literals;
  return bytes_.find_first_not_of(" \t\x1a\0"sv, start_) != std::string::npos;
}

bool line_stream::await_bytes(std::size_t count) {
  // A request to stop may come from any thread, and so wakes nobody.
  constexpr int milliseconds_between_looks = 50;
  while (bytes_.size() - start_ < count) {
    if (stop_) return false;
    pollfd wanted{file_.number(), POLLIN, 0};
    if (poll(&wanted, 1, milliseconds_between_looks) <= 0) continue;
    std::array<char, 16384> block{};
    const ssize_t got = read(file_.number(), block.data(), block.size());
    if (got == 0) return false;
    if (got > 0) {
      bytes_.erase(0, std::exchange(start_, 0));
      bytes_.append(block.data(), static_cast<std::size_t>(got));
    } else if (errno != EINTR && errno != EAGAIN) {
      throw unreadable(name_);
    }
  }
  return true;
}

void line_stream::note_encoding() {
  if (bytes_.starts_with(little_end_mark) || bytes_.starts_with(big_end_mark)) {
    mark_ = bytes_.substr(0, 2);
    start_ = 2;
  } else if ((bytes_[0] == 0) != (bytes_[1] == 0)) {
    mark_ = bytes_[0] == 0 ? big_end_mark : little_end_mark;
  }
  width_ = mark_.empty() ? 1 : 2;
}

unsigned line_stream::unit_at(std::size_t offset) const noexcept {
  const auto byte = [&](std::size_t at) -> unsigned {
    return static_cast<unsigned char>(bytes_[start_ + offset + at]);
  };
  if (width_ == 1) return byte(0);
  return mark_ == big_end_mark ? byte(0) << 8U | byte(1) : byte(1) << 8U | byte(0);
}

std::string line_stream::take_line(std::size_t size) {
  std::string raw = mark_ + bytes_.substr(start_, size);
  start_ += size + width_;
  ++line_;
  try {
    return decode(std::move(raw), "");
  } catch (const model_error& error) {
    // It has taken this for the first line of a file with no name.
    std::string_view why = error.what();
    if (why.starts_with(":1:")) why.remove_prefix(2);
    throw model_error(fmt::format("{}:{}{}", name_, line_, why));
  }
}

}  // namespace tryst::sim::detail
