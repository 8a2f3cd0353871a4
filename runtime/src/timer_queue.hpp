#pragma once

#include <cstdint>
#include <tuple>
#include <vector>

#include "process_record.hpp"

namespace tryst::detail {

inline constexpr time_point never = time_point::max();

/// A binary heap of at most one timer for each process. Processes know their place in it, so a
/// wait that ends early leaves nothing behind. Equal deadlines fire in the order set.
class timer_queue {
 public:
  /// Makes room, so that `add` cannot fail once a wait is under way.
  void prepare() {
    if (heap_.size() == heap_.capacity()) heap_.reserve(2 * heap_.size() + 8);
  }

  /// A grace timer bounds a cancelled process's wait, and is no reason to keep the run alive.
  void add(process_record& process, time_point deadline, bool grace) noexcept {
    heap_.push_back({deadline, ++added_, &process, grace});
    count(heap_.back(), 1);
    settle(heap_.size() - 1);
  }

  void remove(process_record& process) noexcept {
    const std::size_t place = process.timer;
    count(heap_[place], -1);
    process.timer = process_record::no_timer;
    heap_[place] = heap_.back();
    heap_.pop_back();
    if (place < heap_.size()) settle(place);
  }

  bool empty() const noexcept { return heap_.empty(); }
  time_point next_deadline() const noexcept { return empty() ? never : heap_.front().deadline; }
  process_record& next_process() const noexcept { return *heap_.front().process; }
  bool has_high_priority() const noexcept { return high_priority_ > 0; }
  bool only_grace() const noexcept { return ordinary_ == 0; }

 private:
  struct entry {
    time_point deadline;
    std::uint64_t order;
    process_record* process;
    bool grace;

    bool operator<(const entry& other) const noexcept {
      return std::tie(deadline, order) < std::tie(other.deadline, other.order);
    }
  };

  void count(const entry& timer, int change) noexcept {
    if (timer.process->high_priority) high_priority_ += change;
    if (!timer.grace) ordinary_ += change;
  }

  void put(std::size_t place, const entry& timer) noexcept {
    heap_[place] = timer;
    timer.process->timer = place;
  }

  void settle(std::size_t place) noexcept {
    const entry moving = heap_[place];
    for (; place > 0 && moving < heap_[(place - 1) / 2]; place = (place - 1) / 2) {
      put(place, heap_[(place - 1) / 2]);
    }
    for (std::size_t child = 2 * place + 1; child < heap_.size(); child = 2 * place + 1) {
      if (child + 1 < heap_.size() && heap_[child + 1] < heap_[child]) ++child;
      if (!(heap_[child] < moving)) break;
      put(place, heap_[child]);
      place = child;
    }
    put(place, moving);
  }

  std::vector<entry> heap_;
  std::uint64_t added_ = 0;
  std::int64_t high_priority_ = 0;
  std::int64_t ordinary_ = 0;
};

}  // namespace tryst::detail
