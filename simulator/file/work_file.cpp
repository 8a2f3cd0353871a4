#include "file/work_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <tryst/sim/errors.hpp>

namespace tryst::sim::detail {

work_file::work_file(std::string path) : to_(std::move(path)) {
  if (to_.is_stream()) {
    file_ = to_.open_stream();
    return;
  }
  name_lock_path_ = hidden_name("lock");
  name_lock_ = open_locked(name_lock_path_, O_CREAT);
  const int name_error = errno;
  try {
    file_ = open_locked(to_.target(), 0);
    if (!file_ && errno != ENOENT) throw model_error(to_.failure());
    // In a folder that cannot be written, a file that exists can still be added to.
    errno = name_error;
    if (!file_ && !name_lock_) throw model_error(to_.failure());
  } catch (const model_error&) {
    release_name();
    throw;
  }
  unlink(hidden_name("draft").c_str());
}

std::string work_file::hidden_name(std::string_view ending) const {
  constexpr std::size_t longest_name = 240;
  return to_.target().parent_path() /
         fmt::format(".{}.tryst-{}", to_.target().filename().string().substr(0, longest_name),
                     ending);
}

unique_fd work_file::open_locked(const std::string& path, int flags) const {
  for (;;) {
    unique_fd file(open(path.c_str(), O_RDWR | O_NOFOLLOW | O_CLOEXEC | flags, 0666));
    if (file && !file.try_lock()) throw model_error(to_.in_use());
    if (!file || file.has_name(path)) return file;
  }
}

void work_file::release_name() noexcept {
  if (name_lock_ && name_lock_.has_name(name_lock_path_)) unlink(name_lock_path_.c_str());
  name_lock_ = {};
}

const unique_fd& work_file::earlier_work() const {
  static const unique_fd nothing;
  if (to_.is_stream() && to_.has_contents())
    throw model_error(fmt::format("'{}' cannot be read back; give the file's own name", path()));
  return to_.is_stream() ? nothing : file_;
}

std::string work_file::read(std::size_t most) {
  if (!earlier_work()) return {};
  std::string bytes(most, '\0');
  std::size_t size = 0;
  while (size < most) {
    const ssize_t got = ::read(file_.number(), &bytes[size], most - size);
    if (got == 0) break;
    if (got > 0) {
      size += static_cast<std::size_t>(got);
    } else if (errno != EINTR) {
      throw model_error(
          fmt::format("cannot read '{}': {}", path(), std::generic_category().message(errno)));
    }
  }
  bytes.resize(size);
  return bytes;
}

std::optional<std::string> work_file::set_aside() {
  if (to_.is_stream() || !file_ || lseek(file_.number(), 0, SEEK_END) == 0) return std::nullopt;
  const std::string old = to_.path_for_old();
  const unique_fd older(open(old.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  const bool is_linked = older && file_.has_name(old);
  if (older && !is_linked && older.is_locked_by_another())
    throw model_error(destination(old).in_use());
  // Between two names of one file, `rename` does nothing.
  if ((is_linked ? unlink(to_.target().c_str()) : std::rename(to_.target().c_str(), old.c_str())) !=
      0) {
    throw model_error(fmt::format("cannot move the earlier work in '{}' to '{}': {}", path(), old,
                                  std::generic_category().message(errno)));
  }
  file_ = {};
  moved_to_ = old;
  return fmt::format(
      "'{}' held earlier work, which is now in '{}'; --resume goes on from a file, and leaves it "
      "in place",
      path(), old);
}

void work_file::replace(std::string_view bytes) {
  begin_draft(false);
  write_draft(0, bytes);
  publish_draft();
}

std::string work_file::begin_draft(bool is_shared) {
  if (to_.is_stream()) return {};
  drop_draft();
  std::string name = is_shared ? hidden_name("draft") : "";
  draft_ = is_shared ? std::make_unique<draft>(to_.target(), name)
                     : std::make_unique<draft>(to_.target());
  if (!draft_->file()) throw run_error(to_.failure());
  if (!file_) draft_->copy_permissions(moved_to_);
  draft_->file().try_lock();
  return name;
}

void work_file::write_draft(std::uint64_t place, std::string_view bytes) {
  if (to_.is_stream()) return to_.write(file_, bytes);
  if (!draft_->file().write_at(place, bytes)) throw run_error(to_.failure());
}

void work_file::sync_draft() {
  if (fsync(draft_->file().number()) != 0) throw run_error(to_.failure());
}

void work_file::publish_draft() {
  if (to_.is_stream()) return;
  if (!draft_->publish()) throw run_error(to_.failure());
  file_ = std::move(draft_->file());
  drop_draft();
  release_name();
}

void work_file::keep(std::size_t size) {
  if (to_.is_stream()) return;
  if (!file_) return replace({});
  if (ftruncate(file_.number(), static_cast<off_t>(size)) != 0) throw run_error(to_.failure());
  release_name();
}

void work_file::sync() {
  if (!to_.is_stream() && fsync(file_.number()) != 0) throw run_error(to_.failure());
}

void work_file::append(std::string_view bytes) {
  if (to_.is_stream()) return to_.write(file_, bytes);
  if (struct stat facts{}; fstat(file_.number(), &facts) == 0 && facts.st_nlink == 0)
    throw run_error(fmt::format("cannot write '{}': it has been removed", path()));
  const off_t size = lseek(file_.number(), 0, SEEK_END);
  if (file_.write(bytes)) return;
  const std::string why = to_.failure();
  keep(static_cast<std::size_t>(size));
  throw run_error(why);
}

}  // namespace tryst::sim::detail
