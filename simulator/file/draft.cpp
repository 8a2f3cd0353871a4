#include "file/draft.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <random>

#include "platform/platform.hpp"

namespace tryst::sim::detail {

draft::draft(const std::string& target) : target_(target) {
  const std::filesystem::path folder = std::filesystem::path(target).parent_path();
  // Process ids repeat, between containers and between machines that share a folder.
  name_ = folder / fmt::format(".tryst-{}-{:08x}", getpid(), std::random_device()());
  file_ = unique_fd(platform::open_unnamed_file(folder.c_str()));
  if (!file_) {
    file_ = unique_fd(open(name_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    has_name_ = static_cast<bool>(file_);
  }
  if (file_) copy_permissions(target);
}

draft::draft(std::string target, std::string name)
    : target_(std::move(target)),
      name_(std::move(name)),
      file_(open(name_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) {
  has_name_ = static_cast<bool>(file_);
  if (file_) copy_permissions(target_);
}

draft::~draft() {
  if (has_name_) unlink(name_.c_str());
}

void draft::copy_permissions(const std::string& from) const noexcept {
  if (struct stat old{}; stat(from.c_str(), &old) == 0) fchmod(file_.number(), old.st_mode & 0777U);
}

bool draft::publish() {
  if (fsync(file_.number()) != 0) return false;
  has_name_ = has_name_ || platform::name_file(file_.number(), name_.c_str());
  if (!has_name_ || std::rename(name_.c_str(), target_.c_str()) != 0) return false;
  has_name_ = false;
  return true;
}

}  // namespace tryst::sim::detail
