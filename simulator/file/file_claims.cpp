#include "file/file_claims.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <tryst/sim/errors.hpp>

namespace tryst::sim::detail {
namespace {

void require_unlocked(const destination& to) {
  if (to.is_stream()) return;
  const unique_fd file(open(to.target().c_str(), O_RDONLY | O_CLOEXEC));
  if (file && file.is_locked_by_another()) throw model_error(to.in_use());
}

}  // namespace

void file_claims::read(const std::string& path, std::string role) {
  claims_.push_back(
      {path == "-" ? identity_of(STDIN_FILENO) : identity_of(path), use::read, std::move(role)});
}

void file_claims::print(int open_file, std::string role) {
  claim wanted{identity_of(open_file), use::stream, std::move(role)};
  check(wanted);
  claims_.push_back(std::move(wanted));
}

void file_claims::write(const destination& to, const std::string& role) {
  claim wanted{to.identity(), to.is_stream() ? use::stream : use::replace, role};
  check(wanted);
  require_unlocked(to);
  claims_.push_back(std::move(wanted));
}

void file_claims::start_afresh(const destination& to, const std::string& role) {
  write(to, role);
  if (to.is_stream() || !to.has_contents()) return;
  const destination old(to.path_for_old());
  if (old.identity() != to.identity())
    write(old, fmt::format("{}, whose earlier work would move to '{}',", role, old.path()));
}

void file_claims::check(const claim& wanted) const {
  for (const claim& other : claims_) {
    if (!wanted.file || other.file != wanted.file) continue;
    if (other.how == use::read) {
      throw model_error(
          fmt::format("{} would write over {}; give another file", wanted.role, other.role));
    }
    // Streams follow one another, and lose nothing.
    if (other.how == use::stream && wanted.how == use::stream) continue;
    throw model_error(
        fmt::format("{} and {} are two different outputs, but one file; give each its own",
                    other.role, wanted.role));
  }
}

}  // namespace tryst::sim::detail
