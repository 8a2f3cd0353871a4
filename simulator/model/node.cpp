#include "model/node.hpp"

#include <fmt/format.h>

#include "model/lineage.hpp"

namespace tryst::sim::detail {

void job_gauge::overflow(std::string_view where, std::uint64_t jobs, double time) const {
  throw run_error(fmt::format(
      "at time {:g} the network holds more than {} jobs, {} of them {}; if it is not overloaded, "
      "raise the limit with --max-jobs",
      time, limit_, jobs, where));
}

void job_gauge::overflow(const network& net, tick now) const {
  const holder known = fullest();
  overflow(fmt::format("at '{}'", net.name_of(known.node)), known.jobs, net.time.to_units(now));
}

node::node(const node_setup& setup)
    : name_hash_(hash_text(setup.net.name_of(setup.id))),
      outputs_(setup.net.outputs(setup.id).data()),
      output_count_(static_cast<std::uint32_t>(setup.net.outputs(setup.id).size())),
      gauge_shift_(static_cast<std::uint8_t>(setup.gauge.shift())),
      takes_releases_(setup.net.facts(setup.id).takes_releases),
      id_(setup.id),
      net_(setup.net),
      gauge_(setup.gauge),
      key_(mix(name_hash_ ^ mix(setup.net.options.seed) ^ mix(mix(setup.replication)))),
      books_(setup.net.warmup, setup.net.classes.size()) {
  bool to_group = false;
  for (const output& each : net_.outputs(id_)) {
    copies_ += static_cast<std::uint32_t>(each.carries_jobs);
    to_group = to_group || each.targets > 1;
  }
  const routing route = net_.model.nodes[id_].route;
  if (output_count_ == 1 && !to_group) {
    choice_ = route_choice::only;
  } else if (output_count_ > 0) {
    routes_ = std::make_shared<routing_cache>();
    choice_ = route == routing::random || copies_ == 1 ? route_choice::drawn
              : route == routing::all                  ? route_choice::every
                                                       : route_choice::in_turn;
  }
}

node::~node() = default;

void node::start(outbox& out) {
  if (net_.until == 0) return;
  on_start(out);
  wake(0, out);
  const profile& facts = net_.facts(id_);
  if (facts.initial_jobs == 0) return;
  const std::uint32_t job_class = net_.class_index(facts.makes_class);
  for (std::uint64_t number = 0; number < facts.initial_jobs; ++number) {
    arrive(0, make_job(number, job_class), none, out);
  }
}

void node::persist(archive& saved) {
  saved(next_wake_, busy_until_, now_, last_departure_, arrivals_, sent_, digest_, turn_, books_);
  on_persist(saved);
}

void node::finish(tick end, tick horizon, node_result& out) {
  on_finish(end, horizon);
  const profile& facts = net_.facts(id_);
  out.name = net_.name_of(id_);
  out.kind = net_.model.nodes[id_].base().name();
  out.is_sink = facts.is_sink;
  books_.report(out, end, facts.servers == profile::unlimited ? 0 : facts.servers, net_.time);
}

ledger::totals node::totals_at(tick end) const {
  const std::unique_ptr<node> closed = copy();
  closed->on_finish(end, end);
  return closed->books_.sum();
}

std::uint32_t node::send_otherwise(const job_data& job, std::uint64_t number, tick time,
                                   outbox& out) {
  if (choice_ == route_choice::nowhere) return 0;
  if (choice_ == route_choice::in_turn) {
    while (!outputs_[turn_].carries_jobs) turn_ = (turn_ + 1) % output_count_;
    send_by(outputs_[turn_], job, number, time, out);
    turn_ = (turn_ + 1) % output_count_;
    return 1;
  }
  job_data copy = job;
  for (std::uint32_t branch = 0; const output& via : net_.outputs(id_)) {
    if (!via.carries_jobs) continue;
    copy.lineage = lineage::push(job.lineage, branch, copies_);
    post(via, via.targets > 1 ? bits_of_copy(routing_bits(number), branch) : 0, copy, time, out);
    ++branch;
  }
  return copies_;
}

void node::send_by(const output& via, const job_data& job, std::uint64_t number, tick time,
                   outbox& out) {
  departs_at(time);
  post(via, via.targets > 1 ? routing_bits(number) : 0, job, time, out);
}

job_data node::make_job(std::uint64_t number, std::uint32_t job_class) const {
  if (number >> job_data::number_bits != 0) {
    throw run_error(fmt::format("'{}' has made 2^{} jobs, which is the most that one node can",
                                net_.name_of(id_), job_data::number_bits));
  }
  return {.id = std::uint64_t{id_} << job_data::number_bits | number,
          .born = now_,
          .lineage = lineage::original,
          .origin_hash = static_cast<std::uint32_t>(name_hash_),
          .job_class = job_class,
          .payload = {}};
}

void node::overflow() const {
  throw run_error(
      fmt::format("time overflows at '{}': the clock ends at {:.3g}; use a larger 'resolution'",
                  net_.name_of(id_), net_.time.to_units(last_tick)));
}

void node::report_to_gauge(std::uint64_t jobs) {
  gauge_steps_ = static_cast<std::uint32_t>(jobs >> gauge_shift_);
  if (!gauge_.move(id_, gauge_steps_)) gauge_.overflow(net_, now_);
}

}  // namespace tryst::sim::detail
