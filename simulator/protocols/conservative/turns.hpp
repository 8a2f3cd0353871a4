// Recovery for when a deadlock follows almost every event, as on a cycle with no lookahead. The
// controller does not wait for each deadlock. It lets one process run at a time: the one with the
// earliest event, until another's is earlier. A turn costs the same however large the network is.
//
// It is safe because an event can cause only later ones, so the earliest of all has nothing before
// it. Only one process runs at any moment, so the controller may read all their ports.
#pragma once

#include "protocols/conservative/logical_process.hpp"

namespace tryst::sim::detail {

class turn_giver {
 public:
  /// Call when all the processes are blocked. They must be on one rank, with buffers that may grow.
  turn_giver(assembly& all, const processes& members);

  /// Gives out turns for about so many events, and returns how many it gave.
  std::uint64_t give_out(std::uint64_t events);
  /// Lets all the processes run again.
  void dismiss();

 private:
  struct next_event {
    tick time = never;
    std::uint32_t rank = 0;
    std::uint32_t process = 0;

    stamp when() const noexcept { return {time, rank}; }
  };

  /// Returns the number of events that the process ran.
  std::uint64_t give_turn(std::uint32_t process, stamp limit);
  void set(std::uint32_t process, stamp next) noexcept;
  void lower(std::uint32_t process, stamp next) noexcept;
  next_event earliest() const noexcept { return tree_[1]; }

  assembly& all_;
  const processes& members_;
  /// Those that have not finished.
  std::vector<std::uint32_t> present_;
  /// A tournament. The leaves are the processes, and each other node holds its earlier child.
  std::size_t leaves_;
  std::vector<next_event> tree_;
};

}  // namespace tryst::sim::detail
