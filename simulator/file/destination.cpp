#include "file/destination.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <charconv>
#include <iostream>
#include <tryst/sim/errors.hpp>

namespace tryst::sim::detail {
namespace {

namespace fs = std::filesystem;

std::optional<file_identity> if_regular(const struct stat& facts) {
  if (!S_ISREG(facts.st_mode)) return std::nullopt;
  return file_identity{facts.st_dev, facts.st_ino};
}

/// The descriptor that a path stands for, if any. Its folder has no symbolic links.
std::optional<int> descriptor_named(const fs::path& place) {
  if (place == "/dev/stdout") return STDOUT_FILENO;
  if (place == "/dev/stderr") return STDERR_FILENO;
  const std::string name = place.filename().string();
  int number = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), number);
  std::error_code none_here;
  if (error != std::errc() || *end != '\0' ||
      place.parent_path() != fs::canonical("/dev/fd", none_here)) {
    return std::nullopt;
  }
  return number;
}

}  // namespace

std::optional<file_identity> identity_of(const std::string& path) {
  struct stat facts {};
  return stat(path.c_str(), &facts) == 0 ? if_regular(facts) : std::nullopt;
}

std::optional<file_identity> identity_of(int open_file) {
  struct stat facts {};
  return fstat(open_file, &facts) == 0 ? if_regular(facts) : std::nullopt;
}

destination::destination(std::string path) : path_(std::move(path)) {
  if (path_.empty()) refuse(ENOENT);
  const fs::path place = follow_links();
  open_number_ ? look_at_descriptor() : look_at_file(place);
}

/// One link at a time, since the last may lead to nothing yet, or be a descriptor.
fs::path destination::follow_links() {
  constexpr int most_links_followed = 40;
  fs::path place = path_;
  for (int followed = 0; followed < most_links_followed; ++followed) {
    std::error_code error;
    const fs::path folder =
        fs::canonical(place.has_parent_path() ? place.parent_path() : ".", error);
    if (error) refuse(error.value());
    place = folder / place.filename();
    open_number_ = descriptor_named(place);
    if (open_number_) return place;
    const fs::path next = fs::read_symlink(place, error);
    if (error) return place;
    place = folder / next;
  }
  refuse(ELOOP);
}

void destination::look_at_descriptor() {
  const int mode = fcntl(*open_number_, F_GETFL);
  struct stat facts {};
  if (mode == -1 || (mode & O_ACCMODE) == O_RDONLY || fstat(*open_number_, &facts) != 0)
    throw model_error(fmt::format("cannot write '{}': it is not open for writing", path_));
  identity_ = if_regular(facts);
  has_contents_ = identity_ && facts.st_size > 0;
}

void destination::look_at_file(const fs::path& place) {
  struct stat facts {};
  if (stat(path_.c_str(), &facts) == 0) {
    if (S_ISDIR(facts.st_mode)) refuse(EISDIR);
    if (access(path_.c_str(), W_OK) != 0) refuse(errno);
    identity_ = if_regular(facts);
    has_contents_ = identity_ && facts.st_size > 0;
  } else if (errno == ENOENT && stat(place.parent_path().c_str(), &facts) == 0 &&
             access(place.parent_path().c_str(), W_OK) == 0) {
    identity_ = {facts.st_dev, facts.st_ino, place.filename().string()};
  } else {
    refuse(errno);
  }
  if (identity_) target_ = place;
}

std::string destination::path_for_old() const {
  std::error_code ignored;
  return (fs::is_symlink(path_, ignored) ? target_.string() : path_) + ".old";
}

unique_fd destination::open_stream() const {
  unique_fd opened(open_number_ ? fcntl(*open_number_, F_DUPFD_CLOEXEC, 0)
                                : open(path_.c_str(), O_WRONLY | O_NOCTTY | O_CLOEXEC));
  if (!opened) refuse(errno);
  return opened;
}

void destination::write(const unique_fd& file, std::string_view bytes) const {
  if (is_stream()) std::cout.flush();
  if (!file.write(bytes)) throw run_error(failure());
}

std::string destination::failure() const {
  return fmt::format("cannot write '{}': {}", path_, std::generic_category().message(errno));
}

std::string destination::in_use() const {
  return fmt::format("'{}' is in use by another run; wait for it to end, or give another file",
                     path_);
}

void destination::refuse(int error) const {
  errno = error;
  throw model_error(failure());
}

}  // namespace tryst::sim::detail
