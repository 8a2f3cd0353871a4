// Recovery for when a deadlock follows almost every event, as on a cycle with no lookahead. There
// is no waiting for each deadlock. One process runs at a time: the one with the earliest event,
// until another's is earlier. A turn costs the same however large the network is.
//
// It is safe because an event can cause only later ones, so the earliest of all has nothing before
// it. A seat is used by the process whose turn it is, and between turns by the giver.
#pragma once

#include <tryst/sim/protocol.hpp>
#include <tryst/tryst.hpp>
#include <vector>

namespace tryst::sim::detail {

class turns {
 public:
  /// Call in `recover`. It wakes every process, which must then call `take`. They must be on one
  /// rank, with buffers that may grow.
  void begin(stall& all);
  /// Gives out turns for about so many events.
  void give_out(stall& all, std::uint64_t events);
  /// Lets all the processes run again.
  void dismiss();

  /// Called by each process. It returns when they are dismissed.
  void take(logical_process& self);

 private:
  struct turn {
    /// The process may run the events up to this. If it is the last, no event is earlier.
    stamp limit;
    bool is_last = false;
  };

  struct delivery {
    std::size_t process;
    std::size_t input;
    stamp arrives;
  };

  struct seat {
    seat(bool is_near, std::size_t inputs);

    void add_news(std::size_t input) {
      if (std::exchange(is_in_news[input], 1) == 0) news.push_back(input);
    }

    std::pair<sender<turn>, receiver<turn>> turns;
    /// At the end of a turn, the stamp of the process's next event.
    std::pair<sender<stamp>, receiver<stamp>> answers;
    /// The inputs to which jobs may have come since the process last looked.
    std::vector<std::size_t> news;
    /// By input.
    std::vector<std::uint8_t> is_in_news;
    /// The jobs that it has sent to others in this turn.
    std::vector<delivery> sent;
    /// A job from before the turns has found its buffer full. That is enlarged only if it still is
    /// when the job is due, or a source that had run ahead would get further in every spell.
    bool is_held_up = false;
  };

  /// A stamp and a process, as one number. The lesser of two is then found without a branch.
  class next_event {
   public:
    next_event(stamp when, std::uint32_t process) noexcept
        : key_(static_cast<number>(when.time) << 64U | number{when.rank} << 32U | process) {}

    stamp when() const noexcept {
      return {static_cast<tick>(key_ >> 64U), static_cast<std::uint32_t>(key_ >> 32U)};
    }
    std::uint32_t process() const noexcept { return static_cast<std::uint32_t>(key_); }
    bool operator<(next_event other) const noexcept { return key_ < other.key_; }

   private:
    __extension__ using number = unsigned __int128;
    number key_;
  };

  static stamp take_one(logical_process& self, seat& own, stamp limit);
  void give(std::uint32_t process, stamp limit);
  void set(std::uint32_t process, stamp next) noexcept;
  void lower(std::uint32_t process, stamp next) noexcept;
  next_event earliest() const noexcept { return tree_[1]; }

  std::vector<seat> seats_;
  /// Those that have not finished.
  std::vector<std::uint32_t> present_;
  /// A tournament. The leaves are the processes, and each other node holds its earlier child.
  std::size_t leaves_ = 0;
  std::vector<next_event> tree_;
};

}  // namespace tryst::sim::detail
