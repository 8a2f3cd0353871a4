// Any thread may call MPI, but only one at a time, and only during its turn. So nothing may wait
// in MPI: a call begins a request, and later turns test it.
#pragma once

#include <mpi.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "ranks/transport.hpp"

namespace tryst::detail {

class mpi_turn {
 public:
  mpi_turn() noexcept {
    while (lock.is_wanted.load(std::memory_order_relaxed) || !take()) std::this_thread::yield();
  }
  /// Goes before threads that poll in a loop, but gives up after `patience`. For one thread.
  explicit mpi_turn(std::chrono::steady_clock::duration patience) noexcept {
    const auto give_up = std::chrono::steady_clock::now() + patience;
    lock.is_wanted = true;
    while (!take() && std::chrono::steady_clock::now() < give_up) std::this_thread::yield();
    lock.is_wanted = false;
  }
  mpi_turn(const mpi_turn&) = delete;
  mpi_turn& operator=(const mpi_turn&) = delete;
  ~mpi_turn() {
    if (has_come_) lock.is_taken.store(false, std::memory_order_release);
  }

  explicit operator bool() const noexcept { return has_come_; }

 private:
  struct alignas(64) flags {
    std::atomic<bool> is_taken;
    std::atomic<bool> is_wanted;
  };

  bool take() noexcept {
    has_come_ = !lock.is_taken.exchange(true, std::memory_order_acquire);
    return has_come_;
  }

  static inline constinit flags lock{false, false};
  bool has_come_ = false;
};

/// Makes one call in a turn of its own.
template <class Function, class... Arguments>
void in_turn(Function call, Arguments... arguments) {
  const mpi_turn turn;
  call(arguments...);
}

/// For a caller whose turn it is. A null request has ended.
inline bool has_ended(MPI_Request& request) {
  int ended = 0;
  MPI_Test(&request, &ended, MPI_STATUS_IGNORE);
  return ended != 0;
}

inline void await(MPI_Request& request) {
  poll_until([&] {
    const mpi_turn turn;
    return has_ended(request);
  });
}

/// Makes a call whose last argument is a request, and waits for that.
template <class Function, class... Arguments>
void carry_out(Function begin, Arguments... arguments) {
  MPI_Request request{};
  in_turn(begin, arguments..., &request);
  await(request);
}

/// Collective.
inline MPI_Comm duplicate(MPI_Comm ranks) {
  MPI_Comm copy{};
  carry_out(MPI_Comm_idup, ranks, &copy);
  return copy;
}

/// `question` is `MPI_Comm_rank` or `MPI_Comm_size`.
inline int ask(int (*question)(MPI_Comm, int*), MPI_Comm ranks) {
  int answer = 0;
  in_turn(question, ranks, &answer);
  return answer;
}

}  // namespace tryst::detail
