#include "nodes/station/station.hpp"

namespace tryst::sim::detail {

bool needs_station(const network& net, node_id id) noexcept {
  return net.facts(id).needs_station || net.has_lookahead_by_link(id);
}

station::station(const node_setup& setup) : node(setup) {
  entry_.expect(group().kind.facts().initial_jobs);
}

void station::catch_up() {
  if (now() == updated_) return;
  const usage used = current_usage();
  enter_job_time(stats_, used, now());
  enter_server_time(sums_, used, now());
  updated_ = now();
}

void station::enter_job_time(node_statistics& into, const usage& used, tick end) const {
  if (used.paused > 0) into.idle_though_started(updated_, end, used.paused);
  // A job's own times do not show that it was waiting again when the warm-up ended.
  if (updated_ <= net().warmup && end > net().warmup) into.queue_is(end, used.waiting);
}

void station::enter_server_time(station_statistics& into, const usage& used,
                                tick end) const noexcept {
  const tick from = std::max(updated_, net().warmup);
  if (end <= from || rules().settings.servers == unlimited) return;
  into.blocked += wide{end - from} * used.blocked;
  into.on_duty += rules().duty.varies() ? rules().duty.server_time(from, end, used.in_use)
                                        : wide{end - from} * rules().duty.on_duty(from);
}

bool station::admit(const job_data& job, std::uint64_t number, outbox& out) {
  const outcome verdict = entry_.judge(door(), job.job_class);
  if (verdict == outcome::baulked)
    stats_.note({now(), never, now(), job.job_class, 0}, job.id, verdict);
  if (verdict != outcome::served) turn_away(job, number, verdict, out);
  return verdict == outcome::served;
}

void station::turn_away(const job_data& job, std::uint64_t number, outcome how, outbox& out) {
  if (how == outcome::dropped) {
    stats_.dropped(now(), job);
  } else if (now() >= net().warmup) {
    stats_.tell({observation::topic::turned_away, job.job_class, now(), 0});
    station_counts& counts = sums_.by_class[job.job_class];
    ++(how == outcome::reneged ? counts.reneged : counts.baulked);
  }
  stats_.passed_on(send_unserved(job, number, how, out));
}

void station::count_start(std::uint32_t job_class, tick arrived) {
  if (!rules().settings.target_wait || now() < net().warmup) return;
  station_counts& counts = sums_.by_class[job_class];
  ++counts.started;
  const bool is_in_time = now() - arrived <= rules().target_wait;
  counts.started_in_time += static_cast<std::uint64_t>(is_in_time);
  stats_.tell({observation::topic::started, job_class, now(), is_in_time ? 1 : 0});
}

void station::require_possible(const job_data& job) const {
  if (job.job_class >= net().classes.size() || job.origin() >= net().size())
    throw model_error("it has a job that no node could have made");
}

station_statistics station::closed_sums(tick end) const {
  station_statistics closed = sums_;
  enter_server_time(closed, current_usage(), end);
  return closed;
}

void station::add_figures(node_result& out, tick end, wide busy) const {
  closed_sums(end).report(out, busy);
}

}  // namespace tryst::sim::detail
