// A file of work that can be resumed: a checkpoint, or the rows of a sweep.
//
// One run at a time has it, by these rules:
//
// - A run holds a lock on the file that has the name. It locks a new version before that takes the
//   name, so the name never leads to a file that is not locked.
// - While no file has the name, the run holds a lock on `.NAME.tryst-lock` beside it. Every run
//   takes that lock first, and removes it once it has the other.
// - A lock counts only if its file still has the name after it is taken.
// - A new version that several programs write is called `.NAME.tryst-draft`. One that a killed run
//   has left is removed by the next.
#pragma once

#include "file/destination.hpp"
#include "file/draft.hpp"

namespace tryst::sim::detail {

class work_file {
 public:
  /// Takes the lock, and leaves the file as it is. Throws `model_error` if another run has it, or
  /// it cannot be written.
  explicit work_file(std::string path);
  work_file(const work_file&) = delete;
  work_file& operator=(const work_file&) = delete;
  ~work_file() { release_name(); }

  const std::string& path() const noexcept { return to_.path(); }
  /// With every symbolic link followed. Empty for a stream.
  std::string place() const { return to_.target(); }
  bool is_stream() const noexcept { return to_.is_stream(); }

  /// The next bytes of the earlier work, up to `most`. Empty at its end, and if there is none.
  /// Throws `model_error`.
  std::string read(std::size_t most);
  /// The same, to read in any order. It is not open if there is none.
  const unique_fd& earlier_work() const;
  /// Moves any earlier work to the `.old` file, and returns a warning if there was some. Throws
  /// `model_error`.
  std::optional<std::string> set_aside();

  // These throw `run_error`.
  /// Makes this all of the file, in one step.
  void replace(std::string_view bytes);
  /// Drops all but the first bytes.
  void keep(std::size_t size);
  /// Adds all of these bytes or none.
  void append(std::string_view bytes);
  /// Waits until what has been added is on the disk.
  void sync();

  // The steps of `replace`, for a version that is written bit by bit. They throw `run_error`.
  /// Gives the path at which other programs can open it, if they are to and can.
  std::string begin_draft(bool is_shared);
  /// A stream must be written in order.
  void write_draft(std::uint64_t place, std::string_view bytes);
  void sync_draft();
  void publish_draft();
  void drop_draft() noexcept { draft_.reset(); }

 private:
  std::string hidden_name(std::string_view ending) const;
  unique_fd open_locked(const std::string& path, int flags) const;
  void release_name() noexcept;

  destination to_;
  std::string name_lock_path_;
  unique_fd name_lock_;
  /// Not open while there is no file.
  unique_fd file_;
  std::unique_ptr<draft> draft_;
  /// Where the earlier work went.
  std::string moved_to_;
};

}  // namespace tryst::sim::detail
