#include "model/fingerprint.hpp"
#include "model/kinds/open_visits.hpp"
#include "model/kinds/station.hpp"

namespace tryst::sim {
namespace detail {
namespace {

class delay_node final : public copyable_node<delay_node> {
 public:
  delay_node(const node_setup& setup, const duration& service)
      : copyable_node(setup), service_(service, stream(purpose::service), setup.net.time) {}

 private:
  std::size_t jobs_to_copy() const noexcept override { return visits_.size(); }

  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    const tick departs = later(now(), service_[number]);
    const visit stay{now(), now(), departs, job.job_class, send(job, number, departs, out)};
    if (visits_.add(stay, now(), books_)) holds(visits_.size());
    next_record_ = std::to_address(visits_.end());
  }

  void on_persist(archive& saved) override { saved(visits_); }

  void on_finish(tick end, tick horizon) override {
    for (const visit& each : visits_) settle(each, end, horizon);
  }

  open_visits visits_;
  sampler service_;
};

class delay_kind final : public kind_base {
 public:
  explicit delay_kind(delay settings)
      : kind_base("delay", {.initial_jobs = settings.jobs, .servers = profile::unlimited}),
        as_server_{.service = std::move(settings.service),
                   .servers = profile::unlimited,
                   .job_class = std::move(settings.job_class)} {
    require_name("class", as_server_.job_class);
    facts().reorders = service().law().kind() != law::family::constant;
    if (facts().initial_jobs > 0) facts().makes_class = as_server_.job_class;
  }

  std::unique_ptr<node> make(const node_setup& setup) const override {
    if (uses_timers(setup.net.model.nodes[setup.id].route)) {
      return make_general_server(setup, as_server_);
    }
    return std::make_unique<delay_node>(setup, service());
  }

  /// Whose turn it is depends on the order of departure, which is not known on arrival.
  bool uses_timers(routing route) const override {
    return facts().reorders && route == routing::alternate;
  }

  std::uint64_t hash() const override {
    return fingerprint(service(), facts().initial_jobs, as_server_.job_class);
  }
  tick lookahead(timebase time) const override { return least_ticks(service(), time); }
  std::optional<double> mean_service(std::string_view /*job_class*/) const override {
    return service().mean();
  }
  std::vector<const duration*> durations() const override { return {&service()}; }

 private:
  const duration& service() const noexcept { return *as_server_.service; }

  server as_server_;
};

}  // namespace

kind read_delay(settings& keys) {
  keys.require("service");
  return delay{.service = keys.duration("service").value_or(1),
               .jobs = keys.count("jobs").value_or(0),
               .job_class = keys.text("class").value_or("default")};
}

}  // namespace detail

kind::kind(delay settings) : made_(std::make_shared<detail::delay_kind>(std::move(settings))) {}

}  // namespace tryst::sim
