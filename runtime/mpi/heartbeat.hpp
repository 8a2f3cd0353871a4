// Ends the job when a rank is out of reach. MPI alone would wait for ever.
//
// The ranks form a chain. Each has a thread that sends beats to the rank before it and the rank
// after it, whatever the other threads are doing. If the network falls into parts, the chain is
// broken on the side of rank 0 too. The rank that misses the beats tells rank 0, which prints the
// one error. A rank that is still alive some seconds later cannot reach rank 0, and speaks itself.
#pragma once

#include <mpi.h>

#include <array>
#include <chrono>
#include <condition_variable>
#include <list>
#include <mutex>
#include <string>
#include <thread>

namespace tryst::detail {

class heartbeat {
 public:
  using duration = std::chrono::steady_clock::duration;

  /// Collective.
  explicit heartbeat(duration timeout);
  heartbeat(const heartbeat&) = delete;
  heartbeat& operator=(const heartbeat&) = delete;
  /// `leave` must have been called.
  ~heartbeat();

  /// Collective. Makes no more calls of MPI afterwards, but still ends the program unless it is
  /// destroyed in good time. That covers `MPI_Finalize`.
  void leave();

 private:
  enum class stage : std::uint8_t { beating, leaving, left, over };
  /// The tag of a message. The text of a beat is the name of its machine.
  enum word : int { beat, farewell, loss };

  struct outgoing {
    std::string text;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  struct neighbour {
    int rank;
    std::string machine{};
    duration silence{};
    outgoing last{};
    bool has_left = false;
    bool knows_we_leave = false;
  };

  void watch();
  bool pause(duration length, stage during);
  void move_to(stage next);
  void listen();
  void expect();
  bool speak(bool is_due, bool is_leaving);
  void say(outgoing& message, int to, word what, std::string text);
  [[noreturn]] void report(const std::string& why);

  const duration timeout_;
  MPI_Comm ranks_;
  const int rank_;
  std::string machine_;
  std::list<neighbour> neighbours_;
  std::array<char, 2 * MPI_MAX_PROCESSOR_NAME + 256> heard_{};
  MPI_Request hearing_ = MPI_REQUEST_NULL;
  std::string reported_;  ///< What another rank has told this one of a loss.

  std::mutex mutex_;
  std::condition_variable changed_;
  stage stage_ = stage::beating;
  std::thread thread_;
};

}  // namespace tryst::detail
