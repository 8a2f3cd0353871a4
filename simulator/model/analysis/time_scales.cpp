#include "model/analysis/time_scales.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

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
      : model_(model),
        net_(model.net),
        negligible_(precision / 20),
        periods_(std::ceil(std::max(50.0, 1 / precision))) {
    for (const node_id id : nodes) all_rates_ += net_.facts(id).rate;
    for (const node_id id : nodes) unevenness_ = std::max(unevenness_, unevenness_from(id));
    for (const node_id id : nodes) {
      const kind_base& what = net_.model.nodes[id].base();
      found.has_unknowns = found.has_unknowns || what.facts().opaque;
      if (const source* const settings = what.as_source()) add_source(id, *settings);
      if (const server* const settings = what.as_station()) add_shifts(id, *settings);
      if (const std::optional<demand> work = model.at(id)) add_queue(id, *work);
      add_sequences(id);
    }
    add_ways(nodes);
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
      const double cycle = bursts->active.mean() + bursts->idle.mean();
      // The jobs of another class may be few, and yet bring much work.
      const double share = net_.classes.size() > 1 ? 1 : net_.facts(id).rate / all_rates_;
      if (share * bursts->idle.mean() / cycle < negligible_) return;
      const bool is_random =
          distribution_of(bursts->active).is_random() || distribution_of(bursts->idle).is_random();
      repeats(cycle, is_random ? cycles_in_run : periods_, id, "bursts of");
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

  void add_ways(std::span<const node_id> nodes) {
    for (const link_id each : model_.links_among(nodes)) {
      const link_entry& link = net_.model.links[each];
      settles_at(link.delay, link.from, "enough after the filling of a link from");
    }
    std::vector<loop> closed;
    for (const loop& each : model_.loops_among(nodes)) {
      if (model_.flows.closed[each.first]) {
        closed.push_back(each);
      } else {
        settles_at(relaxations_to_settle * each.stay, each.first,
                   "enough after the filling of the loop at");
      }
    }
    // Where jobs move between two loops, it is the shorter stay that mixes them.
    std::ranges::stable_sort(closed, std::greater(), &loop::stay);
    if (closed.size() > 1)
      repeats(closed[1].stay, cycles_in_run, closed[1].first, "stays in the loop at");
  }

  /// A queue's length moves much like a Brownian motion with a barrier at 0, and another at its
  /// limit. Its relaxation time follows from that motion's drift and variance (Whitt, 1989).
  void add_queue(node_id id, const demand& work) {
    if (work.failing != nullptr && model_.effect_of_failures(id, work) >= negligible_)
      repeats(1 / work.failure_rate + work.failing->repair.mean(), cycles_in_run, id,
              "failures of");
    const double variability = variability_of(model_.service_at(id));
    // Constant services have all ended after one, and exponential ones take several.
    const double starting =
        work.mean_service * (1 + (relaxations_to_settle - 1) * std::min(variability, 1.0));
    if (std::isinf(work.servers)) return settles_at(starting, id, "enough after the filling of");

    const double variance = work.rate * (unevenness_ + variability);
    const double places = std::max(work.most_jobs - work.servers, 0.0) + 1;
    const double crossing = variance > 0 ? places * places / (5 * variance) : HUGE_VAL;
    const double relaxation = std::min(variance / (work.drift() * work.drift()), crossing);
    found.memory = std::max(found.memory, work.mean_service + relaxation);
    repeats(relaxation, relaxations_in_run, id, "relaxation times of the queue at");

    const double capacity = work.servers / work.mean_service;
    const auto initial = static_cast<double>(net_.facts(id).initial_jobs);
    // In a closed network they need only go round once.
    const bool never_drains = model_.flows.closed[id] || (variance == 0 && work.slack < 0.1);
    const double draining =
        std::max(initial / capacity, never_drains ? 0 : std::min(initial / work.drift(), crossing));
    const bool fills = work.rate * full_load > capacity && std::isfinite(work.most_jobs);
    const double filling = fills ? std::min(places / work.drift(), crossing) : 0;
    settles_at(starting + relaxations_to_settle * relaxation + std::max(draining, filling), id,
               "enough after the settling of the queue at");
  }

  const demands& model_;
  const network& net_;
  double negligible_;
  double all_rates_ = 0;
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
