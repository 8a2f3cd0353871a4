#include "nodes/node.hpp"

#include <fmt/format.h>

#include "model/lineage.hpp"
#include "nodes/job_totals.hpp"

namespace tryst::sim::detail {

node::node(const node_setup& setup) : node(setup, booking::unbooked) {}

node::node(const node_setup& setup, booking how)
    : group_(setup.group),
      name_hash_(setup.net.model.hash_of_name(setup.id)),
      routes_(setup.net, setup.id),
      booking_(how),
      id_(setup.id),
      stats_(setup.group.statistics) {}

node::~node() = default;

void node::start(outbox& out) {
  if (net().until == 0) return;
  on_start(out);
  wake(0, out);
  make_initial_jobs([&](const job_data& job) { arrive(0, job, none, id_, out); });
}

void node::receive(tick now, const job_data& job, link_id link, outbox& out) {
  const std::uint64_t number = count_arrival(now, job);
  if (group_.takes_care && link != none && net().model.links.releases(link))
    return on_release(job, out);
  stats_.arrived(now, job.job_class);
  stats_.has_log() ? on_logged_arrival(job, number, out) : on_arrival(job, number, out);
}

void node::arrive_with_care(tick now, const job_data& job, link_id link, node_id /*target*/,
                            outbox& out) {
  receive(now, job, link, out);
  wake(now, out);
}

node_statistics node::closed_at(tick end, tick horizon) const {
  node_statistics closed = stats_.figures_only();
  enter_open_visits(closed, end, horizon);
  return closed;
}

void node::list_last_visits(tick end, tick horizon, std::vector<visit_row>& out) const {
  node_statistics closed = stats_;
  closed.report_to(nullptr);
  enter_open_visits(closed, end, horizon);
  closed.log().copy_all(horizon, id_, out);
}

void node::report(tick end, tick horizon, node_result& out) const {
  const profile& facts = group_.kind.facts();
  out.kind = group_.kind.name();
  out.is_sink = facts.is_sink;
  out.has = net().rare_figures_of(id_);
  const node_statistics closed = closed_at(end, horizon);
  closed.report(out, end, facts.servers == profile::unlimited ? 0 : facts.servers, net().time);
  add_figures(out, end, closed.sum().busy);
}

std::uint64_t node::forwarded(tick end, tick horizon) const {
  return closed_at(end, horizon).forwarded();
}

node_statistics::totals node::totals_at(tick end) const { return closed_at(end, end).sum(); }

/// Only exponential draws are made in vectors. Others are made one by one, and kept in case they
/// are asked for twice.
tick node::draw_services(std::uint64_t number) const {
  const tick_distribution& from = *group_.services.usual();
  draw_buffer<tick>& recent = draws_->service;
  if (from.is_constant()) return from.least();
  if (!from.is_exponential()) {
    recent.values[0] = from.draw(stream(purpose::service), number);
    std::tie(recent.owner, recent.count, recent.first) = std::tuple(id_, 1U, number);
    return recent.values[0];
  }
  std::tie(recent.owner, recent.count, recent.first) =
      std::tuple(id_, std::uint32_t{batch_size}, number / batch_size * batch_size);
  batch<double> drawn;
  stream(purpose::service).exponentials(recent.first, drawn);
  for (std::size_t at = 0; at < batch_size; ++at)
    recent.values[at] = from.from_exponential(drawn[at]);
  return recent.values[number % batch_size];
}

std::uint64_t node::draw_routes(std::uint64_t number) const {
  draw_buffer<std::uint64_t>& recent = draws_->routing;
  std::tie(recent.owner, recent.count, recent.first) =
      std::tuple(id_, std::uint32_t{batch_size}, number / batch_size * batch_size);
  stream(purpose::routing).bits(recent.first, recent.values);
  return recent.values[number % batch_size];
}

tick node::service_for(const job_data& job, std::uint64_t number) const {
  // Validation has shown that a class with no service time never comes here.
  return draw_for(job, *group_.services.find(job.job_class), purpose::service, number);
}

tick node::draw_for(const job_data& job, const tick_distribution& from, purpose use,
                    std::uint64_t number) const {
  const attribute_reference* const wanted = attribute_in(from.length());
  if (wanted == nullptr) return from.draw(stream(use), number);
  const model_data& model = net().model;
  const duration* const value = job.origin() < net().size()
                                    ? find_attribute(model.nodes[job.origin()].base(), *wanted)
                                    : nullptr;
  if (value == nullptr) {
    throw run_error(fmt::format("at time {}, a job came to '{}' without the attribute '{}'",
                                net().time.to_units(now_), net().name_of(id_), wanted->name));
  }
  const std::uint64_t maker = mix(model.hash_of_name(job.origin()) ^ group_.run_key);
  const double drawn = distribution_of(*value).draw(
      {mix(maker ^ wanted->name_hash), purpose::attribute}, job.number());
  return from_attribute(from.length(), drawn + value->shift(), distribution_of(*value).is_random(),
                        net().time);
}

job_data node::after_visit(const job_data& job, tick arrived, tick started,
                           tick departs) const noexcept {
  return group_.keeps_totals ? with_more(job, {started - arrived, departs - started}) : job;
}

[[gnu::noinline]] std::uint32_t node::send_with_totals(const job_data& job, std::uint64_t number,
                                                       tick arrived, tick started, tick departs,
                                                       outbox& out) {
  return send(after_visit(job, arrived, started, departs), number, departs, out);
}

std::uint32_t node::send_otherwise(const job_data& job, std::uint64_t number, tick time,
                                   outbox& out) {
  if (routes_.how() == router::rule::by_table) return send_by_table(job, number, time, out);
  if (routes_.how() == router::rule::in_turn) {
    const output& via = routes_.next_in_turn(group_.outputs);
    post(via, via.targets > 1 ? routing_draw(number, out) : 0, job, time, out);
    return 1;
  }
  job_data copy = job;
  for (std::uint32_t branch = 0; const output& via : outputs()) {
    if (!via.carries_jobs) continue;
    copy.lineage = lineage::push(job.lineage, branch, routes_.copies());
    post(via, via.targets > 1 ? router::draw_of_copy(routing_draw(number, out), branch) : 0, copy,
         time, out);
    ++branch;
  }
  return routes_.copies();
}

job_data node::make_job(std::uint64_t number, std::uint32_t job_class) const {
  if (number >> job_data::number_bits != 0) {
    throw run_error(fmt::format("'{}' has made 2^{} jobs, which is the most that one node can",
                                net().name_of(id_), job_data::number_bits));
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
                  net().name_of(id_), net().time.to_units(last_tick)));
}

void node::report_to_gauge(std::uint64_t jobs) {
  const std::uint32_t before =
      std::exchange(gauge_steps_, static_cast<std::uint32_t>(jobs >> group_.gauge_shift));
  if (!group_.gauge.move(id_, before, gauge_steps_)) group_.gauge.overflow(now_);
}

}  // namespace tryst::sim::detail
