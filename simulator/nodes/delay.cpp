#include "model/keywords.hpp"
#include "nodes/arrays/array_processing.hpp"
#include "nodes/cache_hints.hpp"
#include "nodes/open_visits.hpp"
#include "nodes/readers.hpp"
#include "nodes/savable.hpp"
#include "nodes/station.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim {
namespace detail {
namespace {

class delay_node final : public capable<node, copied<delay_node>, array_processing, cache_hints> {
 public:
  delay_node(const node_setup& setup, const duration& service, bool in_order)
      : capable(setup),
        service_(service, stream(purpose::service), setup.net.time),
        in_order_(in_order) {}

 private:
  std::size_t jobs_to_copy() const noexcept override { return visits_.size(); }

  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    const tick departs = std::max(later(now(), service_[number]), in_order_ ? last_departure() : 0);
    const visit stay{now(), now(), departs, job.job_class, send(job, number, departs, out)};
    if (visits_.add(stay, now(), stats_)) holds(visits_.size());
    expect_record_at(std::to_address(visits_.end()));
  }

  void on_persist(archive& saved) override { saved(visits_); }

  void enter_open_visits(node_statistics& into, tick end, tick horizon) const override {
    for (const visit& each : visits_) into.settle(each, end, horizon);
  }

  // The same for arrays of jobs.

  void describe(passage& out) const override {
    out = {service_, in_order_ ? passage::rule::in_order : passage::rule::any_order,
           last_departure()};
  }

  bool on_batch(job_batch& batch) override {
    batch.storage = {batch.workers.pool, batch.jobs.size};
    batch.departs = batch.storage.data();
    // By chunk: its last departure, and then the last one before it.
    std::vector<tick> last(batch.chunks.count);
    batch.workers.each(batch.chunks, [&](chunk own) { last[own.index] = draw(batch, own); });
    if (*std::max_element(last.begin(), last.end()) > batch.latest) return false;
    for (tick& each : last) departs_at(std::exchange(each, last_departure()));
    std::vector<std::vector<visit>> staying(batch.chunks.count);
    batch.workers.each(batch.chunks,
                       [&](chunk own) { staying[own.index] = enter(batch, own, last[own.index]); });

    for (const std::vector<visit>& part : staying) {
      for (const visit& each : part) {
        if (visits_.add(each, now(), stats_)) holds(visits_.size());
      }
    }
    return true;
  }

  /// Returns the chunk's last departure.
  tick draw(const job_batch& batch, chunk own) const {
    tick* const departs = batch.storage.data();
    service_.fill(batch.workers.vectors, batch.number + own.first,
                  {departs + own.first, own.size()});
    tick last = 0;
    for (std::size_t at = own.first; at < own.end; ++at)
      last = std::max(last, departs[at] += batch.jobs.time()[at]);
    return last;
  }

  /// Returns the visits that are not over by the horizon.
  std::vector<visit> enter(const job_batch& batch, chunk own, tick last) {
    tick* const departs = batch.storage.data();
    std::vector<visit> staying;
    for (std::size_t at = own.first; at < own.end; ++at) {
      if (in_order_) departs[at] = last = std::max(last, departs[at]);
      if (departs[at] < batch.horizon) continue;
      const tick arrived = batch.jobs.time()[at];
      staying.push_back({arrived, arrived, departs[at], batch.jobs.class_of(at), batch.copies});
    }
    batch.stats_for(own).left_all(batch.jobs.part(own.first, own.end), nullptr, departs + own.first,
                                  batch.horizon, batch.copies);
    return staying;
  }

  open_visits visits_;
  sampler service_;
  bool in_order_;
};

class delay_kind final : public kind_base {
 public:
  explicit delay_kind(delay settings)
      : kind_base(
            "delay",
            {.is_passage = true, .initial_jobs = settings.jobs, .servers = profile::unlimited}),
        as_server_{.service = std::move(settings.service),
                   .servers = profile::unlimited,
                   .job_class = std::move(settings.job_class)},
        in_order_(settings.in_order) {
    require_name("class", as_server_.job_class);
    const bool varies = distribution_of(service()).kind() != distribution::family::constant;
    facts().reorders = varies && !in_order_;
    facts().product_form = !(varies && in_order_);
    if (facts().initial_jobs > 0) facts().makes_class = as_server_.job_class;
  }

  std::unique_ptr<node> make(const node_setup& setup) const override {
    if (uses_timers(setup.net.model.nodes[setup.id].route)) {
      return make_general_server(setup, as_server_);
    }
    return std::make_unique<delay_node>(setup, service(), in_order_);
  }

  /// Whose turn it is depends on the order of departure, which is not known on arrival.
  bool uses_timers(routing route) const override {
    return facts().reorders && route == routing::alternate;
  }

  std::uint64_t hash() const override {
    return fingerprint(service(), facts().initial_jobs, as_server_.job_class, in_order_);
  }
  tick lookahead(timebase time) const override { return least_ticks(service(), time); }
  std::optional<double> mean_service(std::string_view /*job_class*/) const override {
    return service().mean();
  }
  std::vector<const duration*> durations() const override { return {&service()}; }

 private:
  const duration& service() const noexcept { return *as_server_.service; }

  server as_server_;
  bool in_order_;
};

}  // namespace

kind read_delay(settings& keys) {
  keys.require("service");
  return delay{.service = keys.duration("service").value_or(1),
               .jobs = keys.count("jobs").value_or(0),
               .job_class = keys.text("class").value_or("default"),
               .in_order = keys.choice("in_order", truth_words) == 1U};
}

}  // namespace detail

kind::kind(delay settings) : made_(std::make_shared<detail::delay_kind>(std::move(settings))) {}

}  // namespace tryst::sim
