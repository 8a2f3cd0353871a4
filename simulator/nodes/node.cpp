#include "nodes/node.hpp"

#include <fmt/format.h>

#include "model/lineage.hpp"

namespace tryst::sim::detail {

node::node(const node_setup& setup)
    : name_hash_(hash_text(setup.net.name_of(setup.id))),
      key_(mix(name_hash_ ^ mix(setup.net.options.seed) ^ mix(mix(setup.replication)))),
      routes_(setup.net, setup.id, stream(purpose::routing)),
      gauge_shift_(static_cast<std::uint8_t>(setup.gauge.shift())),
      takes_releases_(setup.net.facts(setup.id).takes_releases),
      id_(setup.id),
      net_(setup.net),
      stats_(setup.net.warmup, setup.net.classes.size()),
      gauge_(setup.gauge) {}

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

void node::finish(tick end, tick horizon, node_result& out) {
  enter_open_visits(stats_, end, horizon);
  const profile& facts = net_.facts(id_);
  out.name = net_.name_of(id_);
  out.kind = net_.model.nodes[id_].base().name();
  out.is_sink = facts.is_sink;
  stats_.report(out, end, facts.servers == profile::unlimited ? 0 : facts.servers, net_.time);
}

node_statistics::totals node::totals_at(tick end) const {
  node_statistics closed = stats_;
  enter_open_visits(closed, end, end);
  return closed.sum();
}

std::uint32_t node::send_otherwise(const job_data& job, std::uint64_t number, tick time,
                                   outbox& out) {
  if (routes_.how() == router::rule::in_turn) {
    send_by(routes_.next_in_turn(), job, number, time, out);
    return 1;
  }
  job_data copy = job;
  for (std::uint32_t branch = 0; const output& via : routes_.outputs()) {
    if (!via.carries_jobs) continue;
    copy.lineage = lineage::push(job.lineage, branch, routes_.copies());
    post(via, via.targets > 1 ? router::draw_of_copy(routes_.draw(number), branch) : 0, copy, time,
         out);
    ++branch;
  }
  return routes_.copies();
}

void node::send_by(const output& via, const job_data& job, std::uint64_t number, tick time,
                   outbox& out) {
  departs_at(time);
  post(via, via.targets > 1 ? routes_.draw(number) : 0, job, time, out);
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
  if (!gauge_.move(id_, gauge_steps_)) gauge_.overflow(now_);
}

}  // namespace tryst::sim::detail
