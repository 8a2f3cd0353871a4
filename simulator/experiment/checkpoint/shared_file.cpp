#include "experiment/checkpoint/shared_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

namespace tryst::sim::detail {

shared_file::shared_file(cluster& ranks, std::string path, file_start start, access how)
    : rank_(ranks.rank) {
  // The ranks need not have the same working folder.
  std::error_code unknown;
  if (!path.empty()) path = std::filesystem::absolute(path, unknown);
  std::tie(path_, start) = from_rank(ranks, 0, std::pair(std::move(path), start));
  token_ = start.token;
  if (path_.empty()) return;
  const int flags = how == access::read ? O_RDONLY : O_RDWR;
  file_ = unique_fd(open(path_.c_str(), flags | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  // A copy that was cut short has the same start.
  const std::uint64_t size = file_ && how == access::read ? file_.size() : 0;
  const bool is_the_same = from_rank(ranks, 0, size) == size && file_ &&
                           file_.read_at(0, file_start::length) == start.bytes();
  if (!least(ranks, is_the_same)) file_ = {};
}

byte_source shared_file::bytes_of(const unique_fd& file, const std::string& path) {
  return {file.size(), [&file, path](std::uint64_t place, std::size_t count) {
            std::optional<std::string> bytes = file.read_at(place, count);
            if (!bytes) {
              throw model_error(fmt::format("cannot read '{}': {}", path,
                                            std::generic_category().message(errno)));
            }
            return std::move(*bytes);
          }};
}

void shared_file::write(std::uint64_t place, std::string_view bytes) const {
  if (!file_.write_at(place, bytes)) fail_to_write();
}

void shared_file::sync() const {
  if (fsync(file_.number()) != 0) fail_to_write();
}

void shared_file::fail_to_write() const {
  throw run_error(fmt::format("rank {} cannot write '{}': {}", rank_, path_,
                              std::generic_category().message(errno)));
}

}  // namespace tryst::sim::detail
