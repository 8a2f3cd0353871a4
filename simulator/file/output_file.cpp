#include "file/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <tryst/sim/errors.hpp>

namespace tryst::sim::detail {

namespace fs = std::filesystem;

output_file::output_file(std::string path) : path_(std::move(path)), target_(path_) {
  struct stat old {};
  const bool exists = stat(path_.c_str(), &old) == 0;
  int descriptor = -1;
  if (path_.empty() || (exists && !S_ISREG(old.st_mode))) {
    descriptor = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  } else if (!exists || access(path_.c_str(), W_OK) == 0) {
    std::error_code ignored;
    target_ = exists ? fs::canonical(target_, ignored) : fs::absolute(target_, ignored);
    draft_ =
        target_.parent_path() / fmt::format(".tryst-{}-{}", getpid(), static_cast<void*>(this));
    if (fs::exists("/proc/self/fd", ignored)) {
      descriptor = open(target_.parent_path().c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
    }
    is_nameless_ = descriptor != -1;
    if (!is_nameless_)
      descriptor = open(draft_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (exists && descriptor != -1) fchmod(descriptor, old.st_mode & 0777U);
  }
  if (descriptor == -1 || (file_ = fdopen(descriptor, "w")) == nullptr)
    throw model_error(failure());
}

output_file::~output_file() {
  std::fclose(file_);
  if (!draft_.empty()) unlink(draft_.c_str());
}

void output_file::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), file_) != text.size()) throw run_error(failure());
}

void output_file::commit() {
  if (std::fflush(file_) != 0) throw run_error(failure());
  if (draft_.empty()) return;
  const std::string self = fmt::format("/proc/self/fd/{}", fileno(file_));
  if (fsync(fileno(file_)) != 0 ||
      (is_nameless_ &&
       linkat(AT_FDCWD, self.c_str(), AT_FDCWD, draft_.c_str(), AT_SYMLINK_FOLLOW) != 0) ||
      rename(draft_.c_str(), target_.c_str()) != 0) {
    throw run_error(failure());
  }
}

std::string output_file::failure() const {
  return fmt::format("cannot write '{}': {}", path_, std::generic_category().message(errno));
}

}  // namespace tryst::sim::detail
