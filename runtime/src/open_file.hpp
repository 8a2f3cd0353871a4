// What a `descriptor` shares with the processes that use it, on any processors.
//
// `mutex` is held around every system call on the number, none of which blocks, and around the
// close. So no call can reach a later file that is given the same number.
#pragma once

#include <memory>
#include <mutex>
#include <system_error>
#include <tryst/detail/offer.hpp>
#include <vector>

#include "platform/watch_list.hpp"

namespace tryst::detail {

struct open_file {
  int number = -1;
  std::uint64_t serial = 0;  ///< Unlike the number, never reused.
  bool is_socket = false;

  std::mutex mutex;
  bool is_closed = false;
  std::vector<offer*> waiters;
  /// The lists that must forget it. They would keep it if a duplicate of it stayed open.
  std::vector<std::weak_ptr<platform::watch_list>> watchers;
};

/// Stands for `errno` where the descriptor has been closed. The user sees `EBADF`.
inline constexpr int closed_by_owner = -1;

/// Throws `std::system_error`, unless the process is cancelled and already unwinding.
void report_file_error(int cause, const char* call, int number, site where);

}  // namespace tryst::detail
