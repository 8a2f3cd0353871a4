#include "lp/context.hpp"

#include <fmt/format.h>

#include "base/blame.hpp"
#include "base/text.hpp"

namespace tryst::sim::detail {

std::uint32_t lp_context::processor_of(std::uint32_t process) const noexcept {
  return by_node() ? run.hosts.places.processor_of(run.processes.nodes_of(process)[0]) : process;
}

std::string lp_context::name_of(std::size_t process) const {
  if (process == none) return "the controller";
  if (!by_node()) return processor_name(process);
  return name_of_set(run.net, run.processes.nodes_of(static_cast<std::uint32_t>(process)));
}

std::pair<std::string, std::string> lp_context::ends_of(const wire& line) const {
  if (!by_node()) return {name_of(line.from), name_of(line.to)};
  const link_entry& link = run.net.model.links[line.carries];
  const std::span<const node_id> held = run.processes.nodes_of(line.to);
  const auto first = std::ranges::lower_bound(held, link.to);
  const bool has_several = first + 1 != held.end() && first[1] < link.to + link.targets;
  return {run.net.name_of(link.from),
          has_several ? run.net.model.target_of(link) : run.net.name_of(*first)};
}

std::string lp_context::name_of(const wire& line) const {
  const auto [from, to] = ends_of(line);
  return from + " -> " + to;
}

std::string lp_context::in_words(stamp time) const {
  return time.time == never ? "the end of time" : fmt::to_string(run.net.time.to_units(time.time));
}

void lp_context::fail(fault sort, std::string_view what) const {
  raise(std::make_exception_ptr(
      protocol_fault(sort, fmt::format("under protocol '{}', {}", run.options.protocol, what))));
}

void lp_context::raise(const std::exception_ptr& error) const {
  const std::lock_guard locked(raising_);
  if (!first_error_) first_error_ = error;
  std::rethrow_exception(error);
}

void lp_context::require_no_error() const {
  const std::lock_guard locked(raising_);
  if (first_error_) std::rethrow_exception(first_error_);
}

void lp_context::blame(std::string_view part, std::optional<stamp> time) const {
  try {
    throw;
  } catch (const run_error&) {
    throw;
  } catch (const cancelled&) {
    throw;
  } catch (...) {
    if (!blamed_place().empty()) throw;
    rethrow_blaming(fmt::format("{}protocol '{}' failed in {}",
                                time ? "at time " + in_words(*time) + ", " : "",
                                run.options.protocol, part));
  }
}

void lp_context::overflow(const wire& line, tick time) const {
  run.gauge.overflow(
      "in the buffer from '" + name_of(line.from) + "' to '" + name_of(line.to) + "'",
      line.capacity, time);
}

void lp_context::open_inbox(std::uint32_t process, bool is_local) {
  const pipe<notice>& inbox = inboxes_.try_emplace(process, is_local, unbounded).first->second;
  if (gateway* const abroad = run.hosts.to_other_ranks())
    abroad->open(address_of_inbox(process), inbox.in);
}

const pipe<notice>* lp_context::inbox_of(std::uint32_t process) const noexcept {
  const auto found = inboxes_.find(process);
  return found != inboxes_.end() ? &found->second : nullptr;
}

void lp_context::post(std::uint32_t process, notice sent) const {
  if (const pipe<notice>* inbox = inbox_of(process)) return inbox->in.send(std::move(sent));
  remote<notice>(run.hosts, process != none ? processor_of(process) : 0, address_of_inbox(process))
      .post(sent);
}

void lp_context::send_control(std::uint32_t from, std::uint32_t to, const wire* line,
                              dated_control sent) {
  control_message& said = sent.said;
  if (said.label.empty() || !is_printable(said.label))
    fail(fmt::format("'{}' sent a control message whose label is empty or cannot be printed",
                     name_of(from)));
  if (to == none && !has_controller)
    fail(fmt::format("'{}' sent '{}' to the controller, but the protocol has no control()",
                     name_of(from), said.label));
  said.from = from != none ? std::optional<std::size_t>(from) : std::nullopt;
  control_messages.fetch_add(1, std::memory_order_relaxed);
  if (recorder* log = run.watch.recording())
    log->note({.what = act::send_control,
               .process = from,
               .wire = line != nullptr ? line->index : none,
               .count = to,
               .label = said.label});
  if (const pipe<notice>* inbox = inbox_of(to)) require_room_for_control(to, inbox->in.size());
  post(to, {.control = std::make_unique<dated_control>(std::move(sent))});
}

void lp_context::require_room_for_control(std::uint32_t to, std::size_t waiting) const {
  // The controller may hear from every process at once.
  if (waiting < 1'000'000 + 10 * (std::size_t{run.processes.size()} + 1)) return;
  fail(
      fault::livelock,
      fmt::format("a million control messages wait for {}; sending one never waits, so a loop must "
                  "also receive",
                  to != none ? fmt::format("'{}'", name_of(to)) : name_of(to)));
}

void lp_context::note_receipt(const control_message& came, std::uint32_t to) const {
  if (recorder* log = run.watch.recording()) {
    log->note({.what = act::receive_control,
               .process = to,
               .count = came.from.value_or(none),
               .label = came.label});
  }
}

void lp_context::trace_control(const dated_control& came, std::uint32_t to) const {
  if (!run.watch.is_traced()) return;
  run.watch.trace({name_of(came.said.from.value_or(none)), name_of(to),
                   came.time == never ? HUGE_VAL : run.net.time.to_units(came.time),
                   message_type::control, came.said.label});
}

}  // namespace tryst::sim::detail
