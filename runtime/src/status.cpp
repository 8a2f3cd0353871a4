#include "status.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>
#include <tryst/detail/conduit.hpp>

#include "misuse.hpp"
#include "waiting.hpp"

namespace tryst::detail {
namespace {

/// Null once the offer has left its queue, after which the conduit may be gone.
const conduit* queue_of(offer& each) noexcept {
  const bool queued =
      is_on_conduit(each) && std::atomic_ref(each.in_queue).load() == standing::queued;
  return queued ? each.target : nullptr;
}

std::string describe(const offer& each, const conduit* channel) {
  const auto name = [&]() -> std::string {
    if (channel == nullptr) return "a channel";
    // A forgotten copy of an end is a common cause of deadlock.
    const bool sends = each.kind == action::send;
    const std::size_t others = channel->owners(sends ? stake::receiving : stake::sending);
    if (others == 0 || each.kind == action::closed) return channel->describe();
    return fmt::format("{} (kept open by {} {}{})", channel->describe(), others,
                       sends ? "receiver" : "sender", others == 1 ? "" : "s");
  };
  switch (each.kind) {
    case action::send:
      return "to send on " + name();
    case action::receive:
    case action::receive_extended:
      return "to receive from " + name();
    case action::closed:
      return "for the close of " + name();
    case action::delay:
    case action::deadline:
      return "for a timer";
    case action::readable:
      return fmt::format("to read file descriptor {}", each.descriptor);
    case action::writable:
      return fmt::format("to write file descriptor {}", each.descriptor);
    case action::stall:
      return "for a stall";
    case action::disabled:
    case action::skip:
      break;
  }
  return {};
}

std::string describe(const wait_note& note) {
  if (note.what != nullptr) return note.what;
  constexpr std::size_t most_listed = 8;
  std::string text;
  std::size_t enabled = 0;
  for (offer& each : std::span(note.offers, note.count)) {
    if (each.kind == action::disabled || ++enabled > most_listed) continue;
    text += (text.empty() ? "" : ", or ") + describe(each, queue_of(each));
  }
  if (enabled > most_listed) text += fmt::format(", or on {} more guards", enabled - most_listed);
  return text;
}

process_status status_of(process_record& process) {
  process_status status{process.name(), home_of(process).name(), activity::running, {}, {}};
  const auto waits = [&](activity state, std::string what, site where) {
    status.state = state;
    status.waits = std::move(what);
    status.where = to_string(where);
  };
  const wait_note* note = process.wait;
  const wait_state state = process.state.load();
  if (process.lone.quick) {
    waits(activity::blocked, describe(process.lone, process.lone.target), process.lone.where);
  } else if (state == wait_state::held) {
    waits(activity::blocked, "for its receiver to end an extended rendezvous",
          note != nullptr ? note->where : process.lone.where);
  } else if (process.joining != nullptr) {
    const bool timed = process.timer != process_record::no_timer;
    waits(timed ? activity::timed : activity::joining, note->what, note->where);
  } else if (note != nullptr &&
             (state == wait_state::open || (note->external && note->count == 0))) {
    const bool timed = process.timer != process_record::no_timer;
    const activity unless_timed = is_external(*note) ? activity::external : activity::blocked;
    waits(timed ? activity::timed : unless_timed, describe(*note), note->where);
  }
  return status;
}

}  // namespace

std::mutex& link_lifetime() noexcept {
  static constinit std::mutex instance;
  return instance;
}

bool is_external(const wait_note& note) noexcept {
  return note.external || std::any_of(note.offers, note.offers + note.count, [](offer& each) {
           const conduit* link = queue_of(each);
           return link != nullptr && link->handles > 0;
         });
}

void append_statuses(scheduler& processor, std::vector<process_status>& to) {
  // By number, which is the order in which they were asked for, and not always that of their
  // starts.
  std::map<std::uint64_t, process_status> found;
  const std::lock_guard locked(link_lifetime());
  for (const membership& each : processor.processes()) {
    found.emplace(each.process->number, status_of(*each.process));
  }
  for (const batch* children : processor.launches.unstarted()) {
    for (std::size_t index = children->next; index < children->end; ++index) {
      const std::uint64_t number = children->number_base + index;
      found[number] = {name_of_process(children->child(index), number),
                       processor.name(),
                       activity::running,
                       {},
                       {}};
    }
  }
  for (auto& each : found) to.push_back(std::move(each.second));
}

}  // namespace tryst::detail

std::string tryst::to_string(const std::vector<process_status>& processes) {
  const bool one_processor = std::all_of(processes.begin(), processes.end(), [&](const auto& each) {
    return each.processor == processes.front().processor;
  });
  std::string text;
  for (const activity state : {activity::blocked, activity::external, activity::timed,
                               activity::running, activity::joining}) {
    for (const process_status& each : processes) {
      if (each.state != state) continue;
      text += "  " + each.name + (one_processor ? "" : " on " + each.processor);
      if (state == activity::running) {
        text += " is running\n";
      } else {
        text += fmt::format(
            " {} {}, at {}{}\n", state == activity::blocked ? "is blocked, waiting" : "waits",
            each.waits, each.where, state == activity::external ? " (outside the runtime)" : "");
      }
    }
  }
  return text;
}
