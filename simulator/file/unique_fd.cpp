#include "file/unique_fd.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

namespace tryst::sim::detail {
namespace {

// The locks of POSIX.1-2024 belong to an open file, and so also keep threads apart. The older ones
// belong to a process.
#ifdef F_OFD_SETLK
constexpr int set_lock = F_OFD_SETLK;
constexpr int get_lock = F_OFD_GETLK;
#else
constexpr int set_lock = F_SETLK;
constexpr int get_lock = F_GETLK;
#endif

/// `older` is for a kernel that is older than its headers.
bool ask_for_lock(int file, int command, int older, struct flock& whole) noexcept {
  whole.l_type = F_WRLCK;
  whole.l_whence = SEEK_SET;
  return fcntl(file, command, &whole) == 0 || (errno == EINVAL && fcntl(file, older, &whole) == 0);
}

bool write_all(int file, std::string_view bytes) noexcept {
  while (!bytes.empty()) {
    if (const ssize_t done = ::write(file, bytes.data(), bytes.size()); done >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(done));
    } else if (errno == EAGAIN) {
      pollfd room{file, POLLOUT, 0};
      poll(&room, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace

unique_fd::unique_fd(int opened) noexcept : number_(opened) {
  // If standard output was closed, a file with its number would be sent the report.
  if (opened == -1 || opened > STDERR_FILENO) return;
  number_ = fcntl(opened, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(opened);
}

unique_fd::~unique_fd() {
  const int error = errno;
  if (number_ != -1) close(number_);
  errno = error;
}

bool unique_fd::write(std::string_view bytes) const noexcept {
  // The signal is held back and not ignored, because its handling belongs to the program.
  sigset_t too_large;
  sigset_t before;
  sigemptyset(&too_large);
  sigaddset(&too_large, SIGXFSZ);
  pthread_sigmask(SIG_BLOCK, &too_large, &before);
  const bool is_whole = write_all(number_, bytes);
  const int error = errno;
  if (sigset_t pending; !is_whole && sigpending(&pending) == 0 && sigismember(&pending, SIGXFSZ)) {
    int taken = 0;
    sigwait(&too_large, &taken);
  }
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  errno = error;
  return is_whole;
}

bool unique_fd::write_at(std::uint64_t place, std::string_view bytes) const noexcept {
  return lseek(number_, static_cast<off_t>(place), SEEK_SET) != -1 && write(bytes);
}

std::optional<std::string> unique_fd::read_at(std::uint64_t place, std::size_t count) const {
  std::string bytes(count, '\0');
  std::size_t size = 0;
  while (size < count) {
    const ssize_t got =
        pread(number_, &bytes[size], count - size, static_cast<off_t>(place + size));
    if (got == 0) break;
    if (got > 0) {
      size += static_cast<std::size_t>(got);
    } else if (errno != EINTR) {
      return std::nullopt;
    }
  }
  bytes.resize(size);
  return bytes;
}

std::uint64_t unique_fd::size() const noexcept {
  struct stat facts {};
  return fstat(number_, &facts) == 0 ? static_cast<std::uint64_t>(facts.st_size) : 0;
}

bool unique_fd::try_lock() const noexcept {
  struct flock whole {};
  return ask_for_lock(number_, set_lock, F_SETLK, whole) || (errno != EAGAIN && errno != EACCES);
}

bool unique_fd::is_locked_by_another() const noexcept {
  struct flock whole {};
  return ask_for_lock(number_, get_lock, F_GETLK, whole) && whole.l_type != F_UNLCK;
}

bool unique_fd::has_name(const std::string& path) const noexcept {
  struct stat own {};
  struct stat named {};
  return fstat(number_, &own) == 0 && stat(path.c_str(), &named) == 0 &&
         own.st_dev == named.st_dev && own.st_ino == named.st_ino;
}

}  // namespace tryst::sim::detail
