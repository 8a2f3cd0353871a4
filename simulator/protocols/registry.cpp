#include "protocols/registry.hpp"

#include <fmt/format.h>

#include <deque>
#include <mutex>

#include "base/text.hpp"
#include "lp/process_network.hpp"

namespace tryst::sim {
namespace detail {
namespace {

/// The options with each of these values of one setting.
template <auto Setting, auto... Values>
std::vector<run_options> with_each(run_options options) {
  std::vector<run_options> all;
  for (const auto value : {Values...}) {
    options.*Setting = value;
    all.push_back(options);
  }
  return all;
}

struct protocol_table {
  std::mutex guard;
  std::deque<protocol_entry> entries{
      {.name = "sequential", .run = run_sequential, .marks_intervals = true},
      {.name = "unsynchronized",
       .run = run_unsynchronized,
       .has_node_grain = true,
       .has_processor_grain = true,
       .marks_intervals = true,
       .is_exact = false},
      {.name = "basic", .run = run_basic, .has_node_grain = true, .has_processor_grain = true},
      {.name = "null-message",
       .run = run_null_message,
       .has_node_grain = true,
       .has_processor_grain = true,
       .marks_intervals = true,
       .variants =
           with_each<&run_options::nulls, null_rule::eager, null_rule::lazy, null_rule::demand>},
      {.name = "deadlock-recovery",
       .run = run_deadlock_recovery,
       .has_node_grain = true,
       .has_processor_grain = true,
       .marks_intervals = true,
       .variants = with_each<&run_options::detection, detection::runtime, detection::marker,
                             detection::diffusing>},
      {.name = "window", .run = run_window, .has_processor_grain = true, .marks_intervals = true},
      {.name = "time-warp",
       .run = run_time_warp,
       .has_processor_grain = true,
       .variants =
           with_each<&run_options::cancellation, cancellation::aggressive, cancellation::lazy>,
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

class body_alone final : public protocol {
 public:
  explicit body_alone(std::function<void(logical_process&)> body) : body_(std::move(body)) {}
  void run(logical_process& self) override { body_(self); }

 private:
  std::function<void(logical_process&)> body_;
};

}  // namespace

void register_protocol(std::string name, std::function<std::unique_ptr<protocol>()> make,
                       bool has_controller) {
  if (name.empty() || name[0] == '-' ||
      name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_") != name.npos) {
    throw model_error(
        fmt::format("a protocol cannot be named '{}': use lower-case letters, digits, '_', and '-' "
                    "between them",
                    printable(name)));
  }
  protocol_table& table = known_protocols();
  const std::lock_guard locked(table.guard);
  const auto is_namesake = [&](const protocol_entry& each) { return each.name == name; };
  // The reports name ad hoc simulation as they do a protocol.
  if (name == auto_protocol || name == "adhoc" ||
      std::any_of(table.entries.begin(), table.entries.end(), is_namesake))
    throw model_error(fmt::format("there is already a protocol named '{}'", name));
  table.entries.push_back(
      {.name = std::move(name),
       .run =
           [make = std::move(make), has_controller](const stretch& run) {
             std::unique_ptr<protocol> rules;
             together(run.hosts.ranks, [&] { rules = make(); });
             return run_process_network(
                 run, *rules,
                 {.is_users = true,
                  .has_controller = has_controller,
                  .has_slow_links = true,
                  .looks_at_all = dynamic_cast<body_alone*>(rules.get()) == nullptr});
           },
       .has_node_grain = true,
       .has_processor_grain = true,
       .marks_intervals = true,
       .is_built_in = false});
}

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

void forget_added_protocols() {
  protocol_table& table = known_protocols();
  const std::lock_guard locked(table.guard);
  while (!table.entries.back().is_built_in) table.entries.pop_back();
}

std::vector<std::string_view> protocol_choices() {
  std::vector<std::string_view> names = protocols();
  names.push_back(auto_protocol);
  for (const protocol_entry* each : all_protocols()) {
    if (!each->is_exact) names.emplace_back(each->name);
  }
  return names;
}

}  // namespace detail

void add_protocol(std::string name, std::function<void(logical_process&)> body) {
  if (!body) throw model_error(fmt::format("protocol '{}' has no body", detail::printable(name)));
  add_protocol<detail::body_alone>(std::move(name), std::move(body));
}

std::vector<std::string_view> protocols() {
  std::vector<std::string_view> names;
  for (const detail::protocol_entry* each : detail::all_protocols()) {
    if (each->is_exact) names.emplace_back(each->name);
  }
  return names;
}

}  // namespace tryst::sim
