#include "protocols/recurrence/window_loop.hpp"

#include <map>
#include <numeric>

#include "model/lineage.hpp"
#include "protocols/recurrence/gate_batch.hpp"
#include "protocols/recurrence/merge.hpp"

namespace tryst::sim::detail {
namespace {

/// Fewer do not repay the setting up of arrays.
constexpr std::size_t fewest_jobs_in_arrays = 64;

/// Whether every job that passes the gate enters its window, and no draw picks a way for a copy.
bool routes_without_draws(const network& net, node_id gate) {
  std::size_t carrying = 0;
  for (const output& via : net.outputs(gate)) {
    if (via.carries_jobs && via.targets > 1) return false;
    carrying += static_cast<std::size_t>(via.carries_jobs);
  }
  return carrying == 1 || net.model.nodes[gate].route == routing::all;
}

bool may_get_a_job_twice(const network& net, const link_queues& queues, node_id gate) {
  // By node: the first of its links that was found to lead to the gate.
  std::map<node_id, link_id> ways;
  for (std::vector<node_id> open{gate}; !open.empty();) {
    const node_id at = open.back();
    open.pop_back();
    for (const link_queues::input each : queues.inputs_of(at)) {
      const node_id from = net.model.links[each.link].from;
      const auto [way, is_new] = ways.try_emplace(from, each.link);
      if (is_new) open.push_back(from);
      if (way->second != each.link && net.model.nodes[from].route == routing::all) return true;
    }
  }
  return false;
}

}  // namespace

tick window_loop::stage::pass(tick arrives) {
  const std::uint64_t draw = number++;
  const tick length = draw - first < ready ? ahead[draw - first] : service ? (*service)[draw] : 0;
  const tick start = order == rule::one_at_a_time ? std::max(arrives, last_departure) : arrives;
  last_departure =
      std::max(bound_after(start, length), order == rule::in_order ? last_departure : 0);
  return bound_after(last_departure, link_delay);
}

window_loop::window_loop(std::span<node* const> nodes, link_queues& queues, const window_path& path,
                         scan_rule rule, worker_group& workers)
    : queues_(queues),
      net_(queues.net()),
      gate_id_(net_.model.links[path.front()].from),
      gate_(*nodes[gate_id_]),
      entry_(path.front()),
      release_link_(path.back()),
      rule_(rule) {
  for (const link_id link : path) {
    const node_id id = net_.model.links[link].from;
    stage& added = stages_.emplace_back();
    nodes[id]->can().arrays->describe(added);
    added.link_delay = net_.output_of(link).delay;
    added.number = nodes[id]->arrivals();
    for (const output& via : net_.outputs(id)) {
      if (via.link == link) added.branch = added.copies;
      added.copies += static_cast<std::uint32_t>(via.carries_jobs);
    }
  }
  // The further on a job is, the earlier it passed the gate.
  for (std::size_t index = path.size(); index-- > 0;) {
    const link_queues::input way{path[index], net_.model.links[path[index]].to};
    queues.sort({&way, 1}, workers);
    const job_columns jobs = queues[way].jobs();
    for (std::size_t at = 0; at < jobs.size; ++at) forecast(index + 1, jobs.time()[at], jobs[at]);
  }
}

void window_loop::post(const departure& leaving, const job_data& job) {
  queues_.post(leaving, job);
  if (leaving.via->link == entry_) forecast(1, leaving.arrives(), job);
}

void window_loop::forecast(std::size_t first_stage, tick arrives, const job_data& job) {
  release back{arrives, forecasts_++, job.id, job.lineage, job_columns::origin_of(job)};
  for (stage& each : std::span(stages_).subspan(first_stage)) {
    back.time = each.pass(back.time);
    if (each.copies > 1) back.lineage = lineage::push(back.lineage, each.branch, each.copies);
  }
  releases_.push(back);
}

void window_loop::run_gate(const batch_setting& setting) {
  // In a tie, the release comes between the inputs written before it and those written after.
  const std::span<const link_queues::input> inputs = queues_.inputs_of(gate_id_);
  const auto later =
      std::partition_point(inputs.begin(), inputs.end(),
                           [&](link_queues::input each) { return each.link < release_link_; });
  link_queues::arrivals before(queues_, {inputs.begin(), later}, setting.horizon, setting.workers);
  link_queues::arrivals after(queues_, {later, inputs.end()}, setting.horizon, setting.workers);
  if (!suits_arrays(before.jobs.size + after.jobs.size) ||
      !admit_all(before.jobs, after.jobs, setting))
    admit_each(before.jobs, after.jobs, setting);
  before.remove();
  after.remove();
}

bool window_loop::suits_arrays(std::size_t arrivals) {
  const std::uint64_t places = net_.facts(gate_id_).servers;
  const std::uint64_t fewest =
      rule_.is_forced ? 1 : std::max<std::uint64_t>(fewest_jobs_in_arrays, places);
  if (arrivals < fewest || gate_.statistics().sees_each_visit()) return false;
  // The gate cannot tell two copies of a job apart. If one overtakes, it may open the other's
  // place.
  if (!is_max_plus_) {
    is_max_plus_ = routes_without_draws(net_, gate_id_) &&
                   !(net_.facts(net_.model.links[release_link_].from).reorders &&
                     may_get_a_job_twice(net_, queues_, gate_id_));
  }
  return *is_max_plus_;
}

bool window_loop::admit_all(const job_columns& before, const job_columns& after,
                            const batch_setting& setting) {
  const job_queue away = list_releases(setting.workers.pool);
  gate_batch gate(gate_, before, after, away.jobs(), setting);
  const std::vector<tick> openings = gate.openings();
  // Of a long line, few jobs may pass before the horizon. So it tries more only if all did.
  for (std::size_t count = 2 * (before.size + after.size);; count *= 2) {
    const job_columns jobs = gate.first_in_line(std::min(count, gate.length_of_line()));
    const std::optional<window_times> times =
        find_times({{jobs.time(), jobs.size}, {}, openings, setting.horizon}, setting.workers);
    if (!times) return false;
    if (times->passed == jobs.size && jobs.size < gate.length_of_line()) continue;
    job_queue releases = make_releases(jobs, *times, setting.workers);
    move_on(*times, releases.jobs(), setting.horizon);
    if (releases.size() > 1 && net_.facts(net_.model.links[release_link_].from).reorders)
      releases = sorted(releases.jobs(), setting.workers);
    gate.finish(*times, releases.jobs());
    return true;
  }
}

std::optional<window_times> window_loop::find_times(window_batch batch, worker_group& workers) {
  const chunking chunks = workers.split(batch.arrivals.size());
  std::vector<buffer<tick>> holds;
  for (const stage& each : stages_) {
    const tick* const drawn =
        each.service ? holds.emplace_back(workers.pool, chunks.jobs).data() : nullptr;
    batch.stages.push_back({drawn, each.order, each.last_departure, each.link_delay});
  }
  // By chunk: no less than the time that its jobs take, if they go round one after another.
  std::vector<wide> lengths(chunks.count);
  workers.each(chunks, [&](chunk own) {
    wide trip = 0;
    for (std::size_t index = 0; const stage& each : stages_) {
      trip += each.link_delay;
      if (!each.service) continue;
      trip += each.service->fill(workers.vectors, each.number + own.first,
                                 {&holds[index++][own.first], own.size()});
    }
    lengths[own.index] = trip * own.size();
  });
  tick start = std::max(batch.arrivals.back(), batch.openings.back());
  for (const stage& each : stages_) start = std::max(start, each.last_departure);
  wide end = std::accumulate(lengths.begin(), lengths.end(), wide{start});
  for (const output& via : gate_.outputs()) end += via.delay;
  if (end > last_tick) return std::nullopt;

  const std::size_t cores = std::min(chunks.count, rule_.cores);
  std::size_t scanners = scan_pays(batch, cores) ? cores : 1;
  if (rule_.is_forced) scanners = std::min(workers.size(), chunks.jobs);
  scans_ += static_cast<std::uint64_t>(scanners > 1);
  return solve_window(batch, scanners, workers);
}

job_queue window_loop::list_releases(buffer_pool& pool) const {
  job_queue all;
  for (min_heap<release> rest = releases_; !rest.empty();) {
    const release next = rest.pop();
    all.push(pool, next.time,
             job_columns::job_of(next.id, gate_batch::release_mark, next.lineage, next.origin));
  }
  return all;
}

/// In the order in which the jobs pass.
job_queue window_loop::make_releases(const job_columns& jobs, const window_times& times,
                                     worker_group& workers) const {
  job_queue all(workers.pool, times.passed);
  workers.each(workers.split(times.passed), [&](chunk own) {
    const job_columns part = all.jobs().part(own.first, own.end);
    jobs.part(own.first, own.end).copy_to(part, 2);
    std::copy_n(&times.releases[own.first], part.size, part.time());
    std::fill_n(part.born(), part.size, gate_batch::release_mark);
    for (const stage& each : stages_) {
      for (std::size_t at = 0; each.copies > 1 && at < part.size; ++at)
        part.lineage()[at] = lineage::push(part.lineage()[at], each.branch, each.copies);
    }
  });
  return all;
}

/// Leaves the stages and the forecasts as `admit` would.
void window_loop::move_on(const window_times& times, const job_columns& releases, tick horizon) {
  for (std::size_t index = 0; stage & each : stages_) {
    each.number += times.passed;
    each.last_departure = times.last_departures[index++];
  }
  while (!releases_.empty() && releases_.top().time < horizon) releases_.pop();
  const auto places = static_cast<std::size_t>(net_.facts(gate_id_).servers);
  for (std::size_t at = releases.size - std::min(releases.size, places); at < releases.size; ++at) {
    if (releases.time()[at] < horizon) continue;
    releases_.push({releases.time()[at], forecasts_++, releases.id()[at], releases.lineage()[at],
                    releases.origin()[at]});
  }
}

void window_loop::admit_each(const job_columns& before, const job_columns& after,
                             const batch_setting& setting) {
  worker_group& workers = setting.workers;
  const std::size_t count = before.size + after.size;
  for (stage& each : stages_) {
    const auto used = std::min<std::uint64_t>(each.number - each.first, each.ahead.size());
    each.ahead.erase(each.ahead.begin(), each.ahead.begin() + static_cast<std::ptrdiff_t>(used));
    each.first = each.number;
    each.ready = each.ahead.size();
    if (each.service) each.ahead.resize(std::max(each.ready, 2 * count + count / 4));
  }
  const std::size_t busy = workers.split(count).count;
  workers.each({busy, busy}, [&](chunk own) {
    if (own.index == 0) admit(before, after, setting.horizon);
    if (busy == 1) draw_ahead(workers.vectors, 0, 1);
    if (own.index > 0) draw_ahead(workers.vectors, own.index - 1, busy - 1);
  });
}

void window_loop::admit(const job_columns& before, const job_columns& after, tick horizon) {
  for (std::size_t next_before = 0, next_after = 0;;) {
    const tick early = next_before < before.size ? before.time()[next_before] : never;
    const tick back = releases_.empty() ? never : releases_.top().time;
    const tick late = next_after < after.size ? after.time()[next_after] : never;
    const tick now = std::min({early, back, late});
    if (now >= horizon) return;
    if (now == early) {
      gate_.arrive(now, before[next_before++], none, gate_.id(), *this);
    } else if (now == back) {
      const release job = releases_.pop();
      gate_.arrive(now, job_columns::job_of(job.id, 0, job.lineage, job.origin), release_link_,
                   gate_.id(), *this);
    } else {
      gate_.arrive(now, after[next_after++], none, gate_.id(), *this);
    }
  }
}

void window_loop::draw_ahead(const vector_kernels& vectors, std::size_t share, std::size_t shares) {
  for (stage& each : stages_) {
    if (!each.service) continue;
    const chunk own = chunking{each.ahead.size() - each.ready, shares}[share];
    each.service->fill(vectors, each.first + each.ready + own.first,
                       std::span(each.ahead).subspan(each.ready + own.first, own.size()));
  }
}

void window_loop::discard_releases(tick horizon, worker_group& workers) {
  link_queues::arrivals(queues_, std::array{release_input()}, horizon, workers).remove();
}

void window_loop::persist(archive& saved) {
  saved(releases_, forecasts_);
  for (stage& each : stages_) saved(each.number, each.last_departure);
}

}  // namespace tryst::sim::detail
