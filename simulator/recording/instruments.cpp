#include "recording/instruments.hpp"

#include <fmt/format.h>

namespace tryst::sim::detail {

void instruments::report_progress(tick now, std::uint64_t new_events) {
  if (gateway* const abroad = hosts_.to_other_ranks()) abroad->nudge();
  watcher_.time.store(net_.time.to_units(now), std::memory_order_relaxed);
  watcher_.events.fetch_add(new_events, std::memory_order_relaxed);
}

void instruments::report_overhead(overhead cause, std::uint64_t effort) const noexcept {
  // Whatever passes between threads costs several times as much.
  if (watcher_.overhead != nullptr && wanted_.meters_overhead)
    watcher_.overhead->add(cause, hosts_.has_threads() ? 4 * effort : effort);
}

void instruments::trace(const message_record& record) {
  const std::lock_guard locked(tracing_);
  watcher_.on_message(record);
}

void instruments::trace(std::string from_name, std::string to_name, tick time, message_type type,
                        const job_data* job) {
  trace(
      {std::move(from_name), std::move(to_name),
       time == never ? HUGE_VAL : net_.time.to_units(time), type,
       job != nullptr ? fmt::format("{}#{}", net_.name_of(job->origin()), job->number() + 1) : ""});
}

void instruments::trace(const event& arrival, message_type type, const job_data* job) {
  if (is_traced())
    trace(net_.name_of(net_.model.links[arrival.link()].from), net_.name_of(arrival.node),
          arrival.time, type, job);
}

void instruments::note_arrival(const event& arrival, const job_data& job) {
  note_hop(arrival, job);
  trace(arrival, message_type::job, &job);
}

void instruments::note_hop(const event& arrival, const job_data& job) const {
  if (recorder* log = recording(); log != nullptr && !log->has_wires()) {
    log->note({act::hop,
               net_.model.links[arrival.link()].from,
               none,
               {message_type::job, arrival.time, 0, job.id},
               arrival.node});
  }
}

void instruments::note_events(std::uint32_t process, tick now, std::uint64_t events) {
  if (recorder* log = recording(); log != nullptr && log->has_wires() && events > 0) {
    log->note({act::run, process, none, {.time = now}, events});
  }
}

}  // namespace tryst::sim::detail
