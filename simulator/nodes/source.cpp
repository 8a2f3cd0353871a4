#include <fmt/format.h>

#include <numeric>

#include "nodes/readers.hpp"
#include "nodes/source_nodes.hpp"
#include "nodes/steps.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim {
namespace detail {
namespace {

void check_rates(const source& settings) {
  if (settings.interarrival || settings.start || settings.bursts)
    throw setting_error("steps",
                        "a source with 'steps' takes no 'interarrival', 'start' or 'bursts'");
  const auto& [from, rate, period] = *settings.steps;
  check_steps("steps", from, "rate", rate.size(), period);
  for (const double each : rate) require_non_negative("steps", each);
}

void check_jobs_made(const source& settings) {
  require_name("class", settings.job_class);
  if (!settings.classes.empty() && settings.job_class != "default")
    throw setting_error("class", "each job has its class from the log, so leave out 'class'");
  for (const auto& [name, value] : settings.attributes) {
    require_name("attributes", name);
    require_no_attribute("attributes", value);
  }
  if (!settings.batch_size) return;
  const duration& sizes = *settings.batch_size;
  require_no_attribute("batch_size", sizes);
  if (!distribution_of(sizes).is_whole() || sizes.shift() != std::floor(sizes.shift())) {
    throw setting_error("batch_size",
                        "'batch_size' must be a whole number, or a 'sequence' or 'empirical' "
                        "distribution of whole numbers");
  }
  require_positive("batch_size", sizes.mean());
}

/// The arrivals that are expected from time 0 to `end`.
double expected_arrivals(const rate_steps& steps, double end) {
  const auto& [from, rate, period] = steps;
  if (period && end > *period) {
    return std::floor(end / *period) * expected_arrivals(steps, *period) +
           expected_arrivals(steps, std::fmod(end, *period));
  }
  double arrivals = 0;
  for (std::size_t step = 0; step < from.size() && from[step] < end; ++step)
    arrivals +=
        rate[step] * ((step + 1 < from.size() ? std::min(from[step + 1], end) : end) - from[step]);
  return arrivals;
}

void check_times(const source& settings) {
  if (settings.interarrival || settings.start || settings.jobs || settings.bursts ||
      settings.steps) {
    throw setting_error(
        "times",
        "a source with 'times' takes no 'interarrival', 'start', 'jobs', 'bursts' or 'steps'");
  }
  const std::vector<double>& times = *settings.times;
  for (const double each : times) require_non_negative("times", each);
  if (const auto early = std::is_sorted_until(times.begin(), times.end()); early != times.end()) {
    throw setting_error("times",
                        fmt::format("'times' must not go backwards, but number {} is {}, after {}; "
                                    "for rows out of order, use 'log', and for gaps between jobs, "
                                    "'interarrival' with 'dist: sequence'",
                                    early - times.begin() + 1, *early, *(early - 1)));
  }
}

bool rounds_to_nothing(const duration& length, timebase time) {
  return !distribution_of(length).is_random() && time.to_ticks(length.mean()) == 0;
}

class source_kind final : public kind_base {
 public:
  explicit source_kind(source settings)
      : kind_base("source", {.takes_input = false, .has_timers = true}),
        settings_(std::move(settings)) {
    check_jobs_made(settings_);
    facts().makes_class = settings_.job_class;
    if (!settings_.classes.empty() || !settings_.attributes.empty() || settings_.batch_size)
      describe_jobs();
    describe_arrivals();
    if (!settings_.batch_size) return;
    facts().product_form = false;
    facts().rate *= mean_batch();
    if (settings_.times) {
      const double jobs = static_cast<double>(settings_.times->size()) * mean_batch();
      const bool is_known =
          distribution_of(*settings_.batch_size).kind() == distribution::family::constant &&
          jobs < 0x1p53;
      facts().total_jobs =
          is_known ? std::optional(static_cast<std::uint64_t>(jobs)) : std::nullopt;
    }
  }

  std::unique_ptr<node> make(const node_setup& setup) const override {
    return is_plain() ? make_plain_source(setup, settings_)
                      : make_general_source(setup, settings_, jobs_->classes);
  }

  std::uint64_t hash() const override {
    const auto& [times, interarrival, start, jobs, periods, steps, job_class, attributes, classes,
                 batch_size] = settings_;
    const std::uint64_t plain =
        fingerprint(times, interarrival, start, jobs, job_class,
                    periods ? fingerprint(periods->active, periods->idle) : 0,
                    steps ? fingerprint(steps->from, steps->rate) : 0);
    const std::optional<double> period = steps ? steps->period : std::nullopt;
    // Stored checkpoints and sweeps know a plain source by that alone.
    if (is_plain() && attributes.empty() && !period) return plain;
    return fingerprint(plain, period, attributes, batch_size,
                       jobs_ ? fingerprint(jobs_->classes.names, jobs_->classes.by_job) : 0);
  }

  const source* as_source() const override { return &settings_; }

  std::span<const given_attribute> attributes() const override {
    if (!jobs_) return {};
    return jobs_->attributes;
  }

  std::span<const double> listed_times() const override {
    if (!settings_.times) return {};
    return *settings_.times;
  }

  double mean_rate(double end) const override {
    if (const auto& times = settings_.times) {
      const auto arrivals = std::lower_bound(times->begin(), times->end(), end) - times->begin();
      return static_cast<double>(arrivals) * mean_batch() / end;
    }
    return settings_.steps ? expected_arrivals(*settings_.steps, end) * mean_batch() / end
                           : facts().rate;
  }

  std::string obstacle_to_recurrence() const override {
    return is_plain()             ? ""
           : settings_.batch_size ? "makes its jobs in batches"
                                  : "makes jobs of several classes";
  }

  std::vector<const duration*> durations() const override {
    if (settings_.bursts)
      return {&*settings_.interarrival, &settings_.bursts->active, &settings_.bursts->idle};
    if (settings_.interarrival) return {&*settings_.interarrival};
    return {};
  }

  const duration* usual_duration() const override {
    return settings_.interarrival ? &*settings_.interarrival : nullptr;
  }

  std::string objection(timebase time) const override {
    if (const auto& steps = settings_.steps) {
      if (std::string why = objection_to_steps(steps->from, steps->period, time); !why.empty())
        return why;
      const double highest = *std::max_element(steps->rate.begin(), steps->rate.end());
      if (highest * 10 <= time.ticks_per_unit()) return {};
      return fmt::format(
          "has a 'rate' too high for the 'resolution': it is {}, and can be at most {}, which is "
          "one job in ten ticks; use a 'resolution' below {:g}",
          highest, time.ticks_per_unit() / 10, 0.1 / highest);
    }
    if (facts().endless && rounds_to_nothing(*settings_.interarrival, time)) {
      return fmt::format(
          "would make jobs without end at one instant, as its 'interarrival' is less than a tick; "
          "give it 'jobs', or an 'interarrival' of at least {:g}",
          time.to_units(1));
    }
    if (settings_.bursts && rounds_to_nothing(settings_.bursts->active, time)) {
      return fmt::format(
          "is active for less than a tick at a time, and a tick is {:g}; use a smaller "
          "'resolution'",
          time.to_units(1));
    }
    // Each burst is drawn, and a run cannot be stopped between two jobs.
    if (settings_.bursts &&
        settings_.interarrival->mean() > 1e6 * settings_.bursts->active.mean()) {
      return fmt::format(
          "would go through more than a million 'bursts' for each job; make 'active' longer than "
          "{:g}",
          settings_.interarrival->mean() / 1e6);
    }
    return {};
  }

 private:
  /// What a plain source has no need of.
  struct jobs_made {
    class_sequence classes;
    std::vector<given_attribute> attributes;
  };

  bool is_plain() const noexcept { return !settings_.batch_size && has_one_class(); }
  bool has_one_class() const noexcept { return !jobs_ || jobs_->classes.names.size() == 1; }
  double mean_batch() const { return settings_.batch_size ? settings_.batch_size->mean() : 1; }

  void describe_jobs() {
    jobs_ = std::make_unique<jobs_made>();
    for (const auto& [name, value] : settings_.attributes)
      jobs_->attributes.push_back({name, hash_text(name), &value});
    list_classes(jobs_->classes);
  }

  /// A log may have millions of rows, so each name is kept only once.
  void list_classes(class_sequence& classes) {
    if (settings_.classes.empty()) settings_.classes.push_back(settings_.job_class);
    std::unordered_map<std::string, std::uint32_t> places;
    std::vector<std::uint64_t> counts;
    for (const std::string& name : std::exchange(settings_.classes, {})) {
      const auto [found, is_new] =
          places.try_emplace(name, static_cast<std::uint32_t>(counts.size()));
      if (is_new) {
        require_name("class", name);
        classes.names.push_back(name);
        counts.push_back(0);
      }
      classes.by_job.push_back(found->second);
      ++counts[found->second];
    }
    settings_.job_class = classes.names[0];
    for (std::size_t place = 0; place < counts.size(); ++place)
      makes({classes.names[place], counts[place]});
  }

  void describe_arrivals() {
    facts().product_form = false;
    facts().total_jobs = settings_.times ? settings_.times->size() : settings_.jobs;
    if (settings_.times) return check_times(settings_);
    if (const auto& steps = settings_.steps) {
      check_rates(settings_);
      facts().period = steps->period.value_or(0);
      facts().rate = steps->period ? expected_arrivals(*steps, *steps->period) / *steps->period
                                   : steps->rate.back();
      facts().endless = !settings_.jobs && facts().rate > 0;
      return;
    }
    if (!settings_.interarrival)
      throw setting_error("interarrival",
                          "a source needs 'interarrival', 'times', 'steps' or 'log'");
    require_no_attribute("interarrival", *settings_.interarrival);
    if (settings_.start) require_non_negative("start", *settings_.start);
    const double gap = settings_.interarrival->mean();
    facts().endless = !settings_.jobs;
    facts().rate = gap > 0 ? 1 / gap : 0;
    facts().product_form =
        is_exponential(*settings_.interarrival) && !settings_.bursts && has_one_class();
    if (const auto& periods = settings_.bursts) {
      require_no_attribute("bursts", periods->active);
      require_no_attribute("bursts", periods->idle);
      require_positive("active", periods->active.mean());
      facts().rate *= periods->active.mean() / (periods->active.mean() + periods->idle.mean());
    }
  }

  source settings_;
  std::unique_ptr<jobs_made> jobs_;
};

void add_log(source& made, source logged) {
  if (made.times || made.interarrival || made.start || made.jobs || made.bursts || made.steps ||
      made.batch_size) {
    throw setting_error("log",
                        "a source with a 'log' makes one job for each row, so it takes no 'times', "
                        "'interarrival', 'start', 'jobs', 'bursts', 'steps' or 'batch_size'");
  }
  made.times = std::move(logged.times);
  made.classes = std::move(logged.classes);
  made.attributes.merge(logged.attributes);
  if (!logged.attributes.empty()) {
    throw setting_error("attributes",
                        fmt::format("the attribute '{}' is given both here and in the 'log'",
                                    logged.attributes.begin()->first));
  }
}

}  // namespace

kind read_source(settings& keys) {
  file_settings* const file = file_settings::of(keys);
  std::optional<source> logged = file != nullptr ? file->log("log") : std::nullopt;
  source made{.times = keys.numbers("times"),
              .interarrival = keys.duration("interarrival"),
              .start = keys.number("start"),
              .jobs = keys.limit("jobs"),
              .job_class = keys.text("class").value_or("default"),
              .attributes = keys.durations("attributes"),
              .batch_size = keys.duration("batch_size")};
  keys.nested("bursts", [&](settings& periods) {
    periods.require("active");
    periods.require("idle");
    made.bursts = {periods.duration("active").value_or(1), periods.duration("idle").value_or(1)};
  });
  keys.nested("steps", [&](settings& steps) {
    steps.require("from");
    steps.require("rate");
    made.steps = {steps.numbers("from").value_or(std::vector{0.0}),
                  steps.numbers("rate").value_or(std::vector{1.0}), steps.number("period")};
  });
  if (logged) add_log(made, std::move(*logged));
  return made;
}

}  // namespace detail

kind::kind(source settings) : made_(std::make_shared<detail::source_kind>(std::move(settings))) {}

}  // namespace tryst::sim
