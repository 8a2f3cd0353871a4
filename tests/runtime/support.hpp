// What the runtime's tests share.
#pragma once

#include <doctest/doctest.h>

#include <atomic>
#include <functional>
#include <ostream>
#include <string>
#include <string_view>
#include <tryst/tryst.hpp>
#include <vector>

#include "sanitized.hpp"

namespace tryst::test {

using namespace std::chrono_literals;
using numbers = std::vector<int>;

inline const run_options virtual_time{.virtual_time = true};

/// Has doctest run the calling test once for each kind of host.
host each_host();

/// Has doctest run the calling test once for false and once for true.
bool each_of(const char* if_false, const char* if_true);

/// Returns when every other process is blocked, on whichever processor. Needs no timer pending.
void settle();

/// Waits until it is cancelled.
void wait_for_ever();

/// A channel in one run of the calling test, and a link in the other.
template <class T>
class channel_or_link {
  channel<T> channel_;
  link<T> link_;
  bool is_link_ = each_of("channel", "link");

 public:
  explicit channel_or_link(std::size_t capacity = 0) : channel_(capacity), link_(capacity) {}

  sender<T> in = is_link_ ? sender<T>(link_) : sender<T>(channel_);
  receiver<T> out = is_link_ ? receiver<T>(link_) : receiver<T>(channel_);
};

/// The message of the `Error` that `action` throws, or "nothing was thrown".
template <class Error>
std::string message_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "nothing was thrown";
}

/// `CHECK(text == containing("word"))` shows the whole text when it fails.
struct containing {
  std::string part;
  friend bool operator==(std::string_view text, const containing& wanted) {
    return text.find(wanted.part) != std::string_view::npos;
  }
};

std::ostream& operator<<(std::ostream& out, const containing& wanted);

/// `file:line`, for the line that is `offset` below the call.
std::string line_at(int offset, const char* file = __builtin_FILE(), int line = __builtin_LINE());

class at_exit {
 public:
  explicit at_exit(std::function<void()> action) : action_(std::move(action)) {}
  at_exit(const at_exit&) = delete;
  at_exit& operator=(const at_exit&) = delete;
  ~at_exit() { action_(); }

 private:
  std::function<void()> action_;
};

/// A value that cannot be copied and counts its live objects, the moved-from included.
struct token {
  explicit token(int value = 0) : number(value) { ++alive; }
  token(token&& other) noexcept : number(std::exchange(other.number, -1)) { ++alive; }
  ~token() { --alive; }

  int number;
  static inline std::atomic<int> alive{0};
};

struct move_failed {};

/// A value whose move throws once, after `moves_left` that succeed.
struct brittle {
  brittle(int value, int good_moves) : content(value), moves_left(good_moves) {}
  brittle(brittle&& other) : content(other.content.number), moves_left(--other.moves_left) {
    if (moves_left == -1) throw move_failed{};
  }

  token content;
  int moves_left;
};

}  // namespace tryst::test
