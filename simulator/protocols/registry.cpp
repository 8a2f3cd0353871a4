#include "protocols/registry.hpp"

#include <deque>
#include <mutex>

namespace tryst::sim {
namespace detail {
namespace {

struct protocol_table {
  std::mutex guard;
  std::deque<protocol_entry> entries{
      {.name = "sequential", .run = run_sequential, .marks_intervals = true},
      {.name = "basic", .run = run_basic, .has_node_grain = true, .has_processor_grain = true},
      {.name = "null-message",
       .run = run_null_message,
       .has_node_grain = true,
       .has_processor_grain = true,
       .marks_intervals = true,
       .variants = with_each_null_rule},
      {.name = "deadlock-recovery",
       .run = run_deadlock_recovery,
       .has_node_grain = true,
       .has_processor_grain = true,
       .marks_intervals = true},
      {.name = "window", .run = run_window, .has_processor_grain = true, .marks_intervals = true},
      {.name = "time-warp",
       .run = run_time_warp,
       .has_processor_grain = true,
       .variants = with_each_cancellation,
       .obstacles = obstacles_to_time_warp},
      {.name = "recurrence",
       .run = run_recurrence,
       .is_time_parallel = true,
       .obstacles = obstacles_to_recurrence}};
};

protocol_table& known_protocols() {
  static protocol_table table;
  return table;
}

}  // namespace

std::vector<const protocol_entry*> all_protocols() {
  protocol_table& table = known_protocols();
  const std::lock_guard locked(table.guard);
  std::vector<const protocol_entry*> all;
  for (const protocol_entry& each : table.entries) all.push_back(&each);
  return all;
}

const protocol_entry* find_protocol(std::string_view name) {
  for (const protocol_entry* each : all_protocols()) {
    if (each->name == name) return each;
  }
  return nullptr;
}

std::vector<std::string_view> protocol_choices() {
  std::vector<std::string_view> names = protocols();
  names.push_back(auto_protocol);
  return names;
}

}  // namespace detail

std::vector<std::string_view> protocols() {
  std::vector<std::string_view> names;
  for (const detail::protocol_entry* each : detail::all_protocols()) names.emplace_back(each->name);
  return names;
}

}  // namespace tryst::sim
