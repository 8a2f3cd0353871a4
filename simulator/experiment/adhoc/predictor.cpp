// Online ad hoc simulation: from reports to the times at which a prediction is due.
// Under MPI every rank is given the same reports, and the first gets the predictions.
#include <fmt/format.h>

#include <cmath>
#include <map>
#include <tryst/sim/adhoc.hpp>
#include <utility>

#include "base/text.hpp"
#include "experiment/adhoc/feed_clock.hpp"
#include "experiment/adhoc/fit.hpp"
#include "experiment/adhoc/look_ahead.hpp"
#include "experiment/worker_threads.hpp"
#include "file/text_input.hpp"

namespace tryst::sim {
namespace detail {
namespace {

constexpr std::size_t most_periods_ahead = 500;
/// A greater step of the clock is most likely a time with another origin.
constexpr tick most_periods_in_a_step = 10'000;

/// The whole network serves to describe one prediction, and so has no warm-up and ends with it.
run_options options_up_to(double end, run_options options, const adhoc_options& method) {
  options.until = end;
  options.warmup = 0;
  options.interval.reset();
  options.precision.reset();
  return options_for_regions(std::move(options), method);
}

/// By this rank's processes.
std::vector<node_id> sources_simulated(const process_layout& layout) {
  std::vector<node_id> sources;
  for (const auto& [region, own] : layout.models) {
    for (const region_model::sensed_source& each : own.sensors) sources.push_back(each.source);
  }
  return sources;
}

}  // namespace

/// The settings that follow from a horizon.
struct online_settings {
  online_settings(const model_data& model, const run_options& asked, adhoc_options wanted,
                  double horizon) {
    // A bad resolution is for the network to explain.
    if (asked.resolution > 0 &&
        !(horizon >= asked.resolution && horizon <= 1e17 * asked.resolution))
      throw model_error("the horizon must be at least one tick, and within the range of the clock");
    const network net(model, options_up_to(horizon, asked, wanted));
    const traffic flows(net, effort::quick);
    require_fit(net, flows);
    wanted.variant = adhoc_variant::iterative;
    wanted.lead = 1;
    if (wanted.period) wanted.window.reset();
    method = complete(std::move(wanted), net, flows);
    const tick period = net.time.to_ticks(method.period.value_or(0));
    periods = static_cast<std::size_t>((net.until + period - 1) / period);
    if (periods > most_periods_ahead) {
      throw model_error(fmt::format(
          "the horizon is {} periods of {:g}, and can be {}; shorten it, or lengthen the 'period'",
          periods, net.time.to_units(period), most_periods_ahead));
    }
    options =
        options_up_to(net.time.to_units(static_cast<tick>(periods + 1) * period), asked, method);
    options.interval = method.period;
  }

  adhoc_options method;
  run_options options;
  std::size_t periods;
};

class online_run {
 public:
  online_run(model described, const run_options& options, const adhoc_options& method,
             double horizon, monitor& watcher, std::function<void(const prediction&)> on_prediction)
      : model_(std::move(described)),
        settings_(model_.data(), options, method, horizon),
        net_(model_.data(), settings_.options),
        layout_(net_, traffic(net_, effort::quick), settings_.method, adhoc_mode::online,
                world_of(watcher), span_asked(options, watcher)),
        measured_(net_, layout_.period, sources_simulated(layout_)),
        watcher_(watcher),
        on_prediction_(std::move(on_prediction)) {
    layout_.rules.reopened = settings_.periods + look_ahead::lateness;
    for (node_id id = 0; id < net_.size(); ++id) {
      if (net_.facts(id).takes_input) continue;
      sources_.emplace(net_.name_of(id), id);
      clock_.expect(id);
    }
    for (const std::string& each : layout_.warnings) warn(each);
  }

  void report(const measured_rate& row) {
    const node_id source = find_source(row.source);
    const tick from = ticks_of("from", row.from);
    const tick to = ticks_of("to", row.to);
    if (to <= from)
      throw model_error(fmt::format("'to' is {}, and must be after 'from', {}", row.to, row.from));
    if (row.rate) check_rate(*row.rate);
    // A report of a later time ends the wait for those before it.
    if (to > clock_.latest()) finish();
    if (row.rate) {
      measured_.add(source, from, to, *row.rate);
      if (ahead_ && to <= static_cast<tick>(ahead_->first_open()) * layout_.period) note_late(row);
    }
    clock_.note(source, from, to);
    if (!clock_.is_waiting()) finish();
  }

  void reach(double time) {
    const tick reached = ticks_of("to", time);
    if (reached > clock_.latest()) finish();
    close(reached);
  }

  void finish() { close(clock_.latest()); }

 private:
  void close(tick time) {
    clock_.close(time);
    if (!ahead_) predict(0);
    if (const auto now = static_cast<std::size_t>(time / layout_.period); now > now_) predict(now);
  }

  void predict(std::size_t now) {
    // It stays set if the replications are left half way, by a stop or an error.
    if (std::exchange(has_ended_, true)) return;
    cluster& world = world_of(watcher_);
    if (!ahead_) ahead_.emplace(layout_, settings_.periods, measured_, world);
    std::optional<prediction> made = ahead_->move_to(now, watcher_);
    if (!made) {
      watcher_.stop = true;  // The request may have come to another rank.
      return;
    }
    has_ended_ = false;
    now_ = now;
    made->late_reports = late_reports_;
    watcher_.time = made->time;
    const std::size_t known = std::exchange(failures_, made->failures.size());
    if (failures_ > known) {
      // So that the one that is named is new.
      const std::vector<process_failure> lost(made->failures.rbegin(), made->failures.rend());
      warn(describe_failures(lost));
    }
    together(world, [&] {
      if (world.rank == 0) on_prediction_(*made);
    });
  }

  node_id find_source(const std::string& name) const {
    if (const auto found = sources_.find(name); found != sources_.end()) return found->second;
    std::vector<std::string_view> names;
    names.reserve(sources_.size());
    for (const auto& [each, id] : sources_) names.push_back(each);
    throw model_error(
        fmt::format("the model has no source '{}'{}", excerpt(name), suggestion(name, names)));
  }

  tick ticks_of(std::string_view what, double time) const {
    if (!(time >= 0))
      throw model_error(fmt::format("'{}' is {}, and must be 0 or more", what, time));
    const tick ticks = net_.time.to_ticks(time);
    if (ticks > last_tick / 4) {
      throw model_error(fmt::format(
          "'{}' is {}, which is beyond the clock; times count from the model's time 0, and a "
          "larger 'resolution' lets them go further",
          what, time));
    }
    if ((ticks - clock_.latest()) / layout_.period > most_periods_in_a_step) {
      throw model_error(fmt::format(
          "'{}' is {}, which is more than {} periods after the feed's last time, {}; times count "
          "from the model's time 0",
          what, time, most_periods_in_a_step, net_.time.to_units(clock_.latest())));
    }
    return ticks;
  }

  void check_rate(double rate) const {
    if (!(rate >= 0)) throw model_error(fmt::format("'rate' is {}, and must be 0 or more", rate));
    if (rate * 10 > net_.time.ticks_per_unit()) {
      throw model_error(fmt::format(
          "'rate' is {}, which is more than one job in ten ticks; use a smaller 'resolution'",
          rate));
    }
    if (rate * layout_.start_of(1) > static_cast<double>(net_.options.max_jobs)) {
      throw model_error(fmt::format(
          "'rate' is {}, which would bring more jobs in a period than 'max_jobs' allows", rate));
    }
  }

  void note_late(const measured_rate& row) {
    if (late_reports_++ > 0) return;
    warn(fmt::format(
        "the report of '{}' up to {} came too late to change the time before {}, which is "
        "committed; later ones will only be counted",
        row.source, row.to, layout_.start_of(now_ - look_ahead::lateness)));
  }

  void warn(const std::string& warning) const {
    if (watcher_.on_warning) watcher_.on_warning(warning);
  }

  model model_;
  online_settings settings_;
  network net_;
  process_layout layout_;
  measurements measured_;
  monitor& watcher_;
  std::function<void(const prediction&)> on_prediction_;
  std::map<std::string, node_id> sources_;
  feed_clock clock_;
  /// Made for the first prediction.
  std::optional<look_ahead> ahead_;
  /// The period at whose start the last prediction was made.
  std::size_t now_ = 0;
  bool has_ended_ = false;
  std::size_t failures_ = 0;
  std::uint64_t late_reports_ = 0;
};

}  // namespace detail

predictor::predictor(const model& network, const run_options& options, const adhoc_options& method,
                     double horizon, monitor& watcher,
                     std::function<void(const prediction&)> on_prediction)
    : run_(std::make_unique<detail::online_run>(network, options, method, horizon, watcher,
                                                std::move(on_prediction))) {}

predictor::predictor(predictor&& other) noexcept = default;
predictor& predictor::operator=(predictor&& other) noexcept = default;
predictor::~predictor() = default;

void predictor::report(const measured_rate& measured) { run_->report(measured); }
void predictor::reach(double time) { run_->reach(time); }
void predictor::finish() { run_->finish(); }

}  // namespace tryst::sim
