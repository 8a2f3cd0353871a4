#include <fmt/core.h>

#include "model/fingerprint.hpp"
#include "model/node.hpp"
#include "model/sampler.hpp"

namespace tryst::sim {
namespace detail {
namespace {

/// Maps a clock that runs only while the source is active on to real time.
class burst_clock {
 public:
  burst_clock(const bursts& settings, random_stream active, random_stream idle, timebase time)
      : active_(settings.active, active, time),
        idle_(settings.idle, idle, time),
        left_(active_[0]) {}

  /// The real time that `gap` of activity takes from here.
  tick stretch(tick gap) {
    tick idleness = 0;
    for (left_ -= gap; left_ < 0 && idleness <= last_tick; left_ += active_[period_]) {
      idleness += idle_[period_++];
    }
    return std::min(gap + idleness, last_tick + 1);
  }

  void persist(archive& saved) { saved(period_, left_); }

 private:
  sampler active_;
  sampler idle_;
  std::uint64_t period_ = 0;
  tick left_;
};

class source_node final : public copyable_node<source_node> {
 public:
  source_node(const node_setup& setup, const source& settings)
      : copyable_node(setup),
        settings_(settings),
        total_(settings.times ? settings.times->size() : settings.jobs.value_or(~std::uint64_t{0})),
        class_(setup.net.class_index(settings.job_class)) {
    const timebase time = setup.net.time;
    if (settings.interarrival)
      gaps_.emplace(*settings.interarrival, stream(purpose::service), time);
    if (settings.bursts) {
      bursts_.emplace(*settings.bursts, stream(purpose::active), stream(purpose::idle), time);
    }
  }

  tick least_delay() const override { return never; }

 private:
  void on_start(outbox& /*out*/) override { next_wake_ = next_time(); }
  void on_arrival(const job_data& /*job*/, std::uint64_t /*number*/, outbox& /*out*/) override {}

  void on_wake(outbox& out) override {
    books_.emitted(now(), class_, send(make_job(made_, class_), made_, now(), out));
    ++made_;
    next_wake_ = next_time();
  }

  void on_persist(archive& saved) override {
    saved(made_);
    if (bursts_) bursts_->persist(saved);
  }

  tick next_time() {
    if (made_ == total_) return never;
    if (settings_.times) return later(0, net().time.to_ticks((*settings_.times)[made_]));
    if (settings_.start && made_ == 0) return later(0, net().time.to_ticks(*settings_.start));
    const tick gap = (*gaps_)[settings_.start ? made_ - 1 : made_];
    return later(now(), bursts_ ? bursts_->stretch(gap) : gap);
  }

  const source& settings_;
  std::uint64_t made_ = 0;
  std::uint64_t total_;
  std::uint32_t class_;
  std::optional<sampler> gaps_;
  std::optional<burst_clock> bursts_;
};

void check_times(const source& settings) {
  if (settings.interarrival || settings.start || settings.jobs || settings.bursts) {
    throw setting_error(
        "times", "a source with 'times' takes no 'interarrival', 'start', 'jobs' or 'bursts'");
  }
  const std::vector<double>& times = *settings.times;
  for (const double each : times) require_non_negative("times", each);
  if (const auto early = std::is_sorted_until(times.begin(), times.end()); early != times.end()) {
    throw setting_error(
        "times", fmt::format("'times' must not go backwards, but number {} is {}, after {}; "
                             "for gaps between jobs, use 'interarrival' with 'dist: sequence'",
                             early - times.begin() + 1, *early, *(early - 1)));
  }
}

bool rounds_to_nothing(const duration& length, timebase time) {
  return !length.law().is_random() && time.to_ticks(length.mean()) == 0;
}

class source_kind final : public kind_base {
 public:
  explicit source_kind(source settings)
      : kind_base("source", {.takes_input = false, .has_timers = true}),
        settings_(std::move(settings)) {
    require_name("class", settings_.job_class);
    facts().makes_class = settings_.job_class;
    facts().product_form = false;
    if (settings_.times) {
      check_times(settings_);
      return;
    }
    if (!settings_.interarrival)
      throw setting_error("interarrival", "a source needs 'interarrival' or 'times'");
    if (settings_.start) require_non_negative("start", *settings_.start);
    const double gap = settings_.interarrival->mean();
    facts().endless = !settings_.jobs;
    facts().rate = gap > 0 ? 1 / gap : 0;
    facts().product_form = is_exponential(*settings_.interarrival) && !settings_.bursts;
    if (const auto& periods = settings_.bursts) {
      require_positive("active", periods->active.mean());
      facts().rate *= periods->active.mean() / (periods->active.mean() + periods->idle.mean());
    }
  }

  std::unique_ptr<node> make(const node_setup& setup) const override {
    return std::make_unique<source_node>(setup, settings_);
  }

  std::uint64_t hash() const override {
    const auto& [times, interarrival, start, jobs, periods, job_class] = settings_;
    return fingerprint(times, interarrival, start, jobs, job_class,
                       periods ? fingerprint(periods->active, periods->idle) : 0);
  }

  std::vector<const duration*> durations() const override {
    if (settings_.bursts)
      return {&*settings_.interarrival, &settings_.bursts->active, &settings_.bursts->idle};
    if (settings_.interarrival) return {&*settings_.interarrival};
    return {};
  }

  std::string objection(timebase time) const override {
    if (facts().endless && rounds_to_nothing(*settings_.interarrival, time)) {
      return "would make jobs without end at one instant, as its 'interarrival' is less than a "
             "tick; "
             "give it 'jobs', or a longer 'interarrival'";
    }
    if (settings_.bursts && rounds_to_nothing(settings_.bursts->active, time)) {
      return "is active for less than a tick at a time; use a smaller 'resolution'";
    }
    // Each burst is drawn, and a run cannot be stopped between two jobs.
    if (settings_.bursts &&
        settings_.interarrival->mean() > 1e6 * settings_.bursts->active.mean()) {
      return "would go through more than a million 'bursts' for each job; make 'active' longer";
    }
    return {};
  }

 private:
  source settings_;
};

}  // namespace

kind read_source(settings& keys) {
  source made{.times = keys.numbers("times"),
              .interarrival = keys.duration("interarrival"),
              .start = keys.number("start"),
              .jobs = keys.limit("jobs"),
              .job_class = keys.text("class").value_or("default")};
  keys.nested("bursts", [&](settings& periods) {
    periods.require("active");
    periods.require("idle");
    made.bursts = {periods.duration("active").value_or(1), periods.duration("idle").value_or(1)};
  });
  return made;
}

}  // namespace detail

kind::kind(source settings) : made_(std::make_shared<detail::source_kind>(std::move(settings))) {}

}  // namespace tryst::sim
