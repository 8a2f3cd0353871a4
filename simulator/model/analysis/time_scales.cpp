#include "model/analysis/time_scales.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tryst::sim::detail {
namespace {

// These are long enough for the batches of a series to show whether they are correlated.
constexpr double relaxations_in_run = 50;
constexpr double cycles_in_run = 100;
/// Less than 1% of a difference is left after so many relaxation times.
constexpr double relaxations_to_settle = 5;

class scale_finder {
 public:
  scale_finder(const demands& model, std::span<const node_id> nodes, double precision)
      : model_(model), net_(model.net), periods_(std::ceil(std::max(50.0, 1 / precision))) {
    for (const node_id id : nodes) unevenness_ = std::max(unevenness_, unevenness_from(id));
    for (const node_id id : nodes) {
      const kind_base& what = net_.model.nodes[id].base();
      found.has_unknowns = found.has_unknowns || what.facts().opaque;
      if (const source* const settings = what.as_source()) add_source(id, *settings);
      if (const server* const settings = what.as_station()) add_shifts(id, *settings);
      if (const std::optional<demand> work = model.at(id)) add_queue(id, *work);
      add_sequences(id);
    }
  }

  time_scales found;

 private:
  /// The variability that the node may give to the gaps between jobs after it.
  double unevenness_from(node_id id) const {
    const node_entry& entry = net_.model.nodes[id];
    const double of_routes =
        entry.route == routing::random &&
                (net_.outputs(id).size() > 1 ||
                 (net_.outputs(id).size() == 1 && net_.outputs(id)[0].targets > 1))
            ? 1
            : 0;
    const source* const settings = entry.base().as_source();
    if (settings == nullptr) {
      // A queue passes on little of a service time's tail.
      return std::max(of_routes,
                      model_.at(id) ? std::min(variability_of(model_.service_at(id)), 1.0) : 0);
    }
    double own =
        settings->interarrival ? variability_of(model_.outline_of(*settings->interarrival)) : 1;
    if (settings->batch_size) {
      const outline sizes = model_.outline_of(*settings->batch_size);
      own = mean_of(sizes) * (own + variability_of(sizes));
    }
    return std::max(of_routes, own);
  }

  void needs(double time, node_id id, std::string_view what, double count = 0) {
    if (time <= found.shortest_run) return;
    found.shortest_run = time;
    found.slowest = fmt::format("{}{} '{}'", count > 0 ? fmt::format("{:g} ", count) : "", what,
                                net_.name_of(id));
  }

  void settles_at(double time, node_id id, std::string_view what) {
    found.settling = std::max(found.settling, time);
    needs(2 * time, id, what);
  }

  void repeats(double length, double count, node_id id, std::string_view what) {
    found.memory = std::max(found.memory, length);
    needs(net_.options.warmup + count * length, id, what, count);
  }

  void add_source(node_id id, const source& settings) {
    if (settings.start) settles_at(*settings.start, id, "enough after the start of");
    if (const auto& steps = settings.steps; steps && steps->period) {
      repeats(*steps->period, periods_, id, "periods of the steps of");
    } else if (steps) {
      settles_at(steps->from.back(), id, "enough after the last step of");
    }
    if (const auto& bursts = settings.bursts) {
      const bool is_random =
          distribution_of(bursts->active).is_random() || distribution_of(bursts->idle).is_random();
      repeats(bursts->active.mean() + bursts->idle.mean(), is_random ? cycles_in_run : periods_, id,
              "bursts of");
    }
  }

  void add_shifts(node_id id, const server& settings) {
    if (const auto& duty = settings.shifts; duty && duty->period) {
      repeats(*duty->period, periods_, id, "periods of the shifts of");
    } else if (duty) {
      settles_at(duty->from.back(), id, "enough after the last shift of");
    }
  }

  /// Every replication goes through a `sequence` in the same order, so they cannot check each
  /// other.
  void add_sequences(node_id id) {
    const double rate = std::max(model_.flows.arrivals[id], net_.facts(id).rate);
    for (const duration* const each : net_.model.nodes[id].base().durations()) {
      const bool is_for_all = each == net_.model.nodes[id].base().usual_duration();
      if (!is_for_all || rate == 0 ||
          distribution_of(*each).kind() != distribution::family::sequence)
        continue;
      repeats(static_cast<double>(model_.outline_of(*each).size()) / rate, periods_, id,
              "rounds of the sequence of");
    }
  }

  /// A queue's length moves much like a Brownian motion with a barrier at 0, and another at its
  /// limit. Its relaxation time follows from that motion's drift and variance (Whitt, 1989).
  void add_queue(node_id id, const demand& work) {
    if (work.failure_rate > 0) {
      const double repair = net_.model.nodes[id].base().as_station()->failures->repair.mean();
      repeats(1 / work.failure_rate + repair, cycles_in_run, id, "failures of");
    }
    if (std::isinf(work.servers)) {
      return settles_at(relaxations_to_settle * work.mean_service, id,
                        "enough after the filling of");
    }
    const double variance = work.rate * (unevenness_ + variability_of(model_.service_at(id)));
    const double crossing =
        variance > 0 ? work.most_jobs * work.most_jobs / (5 * variance) : HUGE_VAL;
    const double relaxation =
        work.mean_service + std::min(variance / (work.drift() * work.drift()), crossing);
    repeats(relaxation, relaxations_in_run, id, "relaxation times of the queue at");

    const double capacity = work.servers / work.mean_service;
    const auto initial = static_cast<double>(net_.facts(id).initial_jobs);
    const bool is_closed = model_.flows.closed[id];
    const double draining =
        initial /
        (is_closed || variance == 0 ? std::max(work.drift(), capacity / 10) : work.drift());
    const bool fills = work.rate * full_load > capacity && std::isfinite(work.most_jobs);
    const double filling = fills ? work.most_jobs / work.drift() : 0;
    settles_at(relaxations_to_settle * relaxation + std::min(std::max(draining, filling), crossing),
               id, "enough after the settling of the queue at");
  }

  const demands& model_;
  const network& net_;
  /// An unfinished period biases a mean by less than its share of the run.
  double periods_;
  /// A bound on the squared coefficient of variation of the gaps between arrivals.
  double unevenness_ = 0;
};

}  // namespace

time_scales find_time_scales(const demands& model, std::span<const node_id> nodes,
                             double precision) {
  return scale_finder(model, nodes, precision).found;
}

}  // namespace tryst::sim::detail
