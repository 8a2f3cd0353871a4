#pragma once

#include <numeric>

#include "base/min_heap.hpp"
#include "protocols/conservative/ports.hpp"

namespace tryst::sim::detail {

/// Finds the input that holds a node's earliest message, without looking at all of them each time.
/// Of two with one time, it is the one written first: a null there may yet be followed by a job at
/// that very time, and such a job would go first.
///
/// Each input is either ranked by its clock, or listed as empty. While the processes take turns,
/// one with no job may be neither, and the controller says when it has mail.
class input_order {
 public:
  /// Forgets what it knew.
  void reset(const ports& io) {
    ranked_.clear();
    empty_.resize(io.inputs.size());
    std::iota(empty_.begin(), empty_.end(), 0);
  }

  /// Receives on the empty inputs. Returns whether every input now holds a message.
  bool fill(ports& io) {
    std::erase_if(empty_, [&](std::uint32_t index) {
      input_port& input = io.inputs[index];
      io.poll(input);
      if (io.awaits(input)) return false;
      ranked_.push({input.clock.time, index});
      return true;
    });
    return empty_.empty();
  }

  /// In a turn: passes over nulls, and ranks only the inputs that hold jobs.
  void fill_with_jobs(ports& io) {
    for (const std::uint32_t index : empty_) {
      if (io.fetch_job(io.inputs[index])) ranked_.push({io.inputs[index].clock.time, index});
    }
    empty_.clear();
    for (const std::uint32_t index : io.mail) {
      input_port& input = io.inputs[index];
      if (!input.holds_job() && io.fetch_job(input)) ranked_.push({input.clock.time, index});
    }
    io.mail.clear();
  }

  /// Null if none is ranked.
  input_port* earliest(ports& io) {
    // The controller may have raised a clock since it was ranked.
    while (!ranked_.empty()) {
      input_port& input = io.inputs[ranked_.top().index];
      if (input.clock.time == ranked_.top().time) return &input;
      ranked_.push({input.clock.time, ranked_.pop().index});
    }
    return nullptr;
  }

  /// Call when the earliest has been used.
  void pop() { empty_.push_back(ranked_.pop().index); }

 private:
  struct ranked_input {
    tick time;
    std::uint32_t index;

    auto key() const noexcept { return std::pair(time, index); }
  };

  min_heap<ranked_input> ranked_;
  std::vector<std::uint32_t> empty_;
};

}  // namespace tryst::sim::detail
