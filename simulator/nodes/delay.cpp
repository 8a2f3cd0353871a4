#include "model/keywords.hpp"
#include "nodes/arrays/array_processing.hpp"
#include "nodes/booking_node.hpp"
#include "nodes/savable.hpp"
#include "nodes/servers.hpp"
#include "nodes/serving_kind.hpp"
#include "nodes/station/station.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim {
namespace detail {
namespace {

class delay_node final : public capable<booking_node, copied<delay_node>, array_processing> {
 public:
  delay_node(const node_setup& setup, bool in_order)
      : capable(setup, booking::any_number), in_order_(in_order) {}

 private:
  std::size_t jobs_to_copy() const noexcept override { return visits_.size(); }

  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    make_room(latest_past(out));
    const tick departs =
        std::max(later(now(), service_time(job, number, out)), in_order_ ? last_departure() : 0);
    send_after(job, number, now(), now(), departs, out);
    visits_.add(now(), departs, job.job_class);
    // When an observer hears of each visit decides its estimates, so that must never change.
    if (visits_.is_full() && stats_.is_observed()) [[unlikely]] {
      enter_up_to(now());
      visits_.set_limit(2 * std::size_t{visits_.size()} + 4, group().pool());
    }
  }

  void make_room(tick past) {
    if (visits_.is_full()) [[unlikely]] {
      enter_up_to(past);
      fit_bookings();
    }
  }

  tick started(std::uint32_t index) const noexcept { return visits_[index].arrived; }

  [[gnu::noinline]] void enter_up_to(tick time) {
    stats_.prefetch_counts();
    // The first arrived earliest.
    if (std::array<tick, 64> lengths;
        visits_.size() - 1 < lengths.size() && stats_.is_plain(visits_[0].arrived)) {
      stats_.left_plainly(visits_.sweep_at(time, lengths.data()), 0, copies());
    } else {
      const std::uint32_t staying = visits_.part_at(time);
      enter_visits(staying, visits_.size(), [this](std::uint32_t index) { return started(index); });
      visits_.keep_parted(staying);
    }
    const std::uint32_t kept = visits_.size();
    std::uint32_t present = kept;
    for (std::uint32_t index = 0; index < kept && time < now(); ++index)
      present -= static_cast<std::uint32_t>(visits_[index].departs <= now());
    holds(present);
  }

  void on_persist(archive& saved) override {
    std::vector<visit> all;
    for (std::uint32_t index = 0; index < visits_.size(); ++index)
      all.push_back(visit_at(index, started(index)));
    // The format has the size at which to enter them next, which no result depends on.
    std::uint64_t next_sweep = 2 * all.size() + 4;
    saved(all, next_sweep);
    if (!saved.is_reading()) return;
    visits_.remove_first(visits_.size());
    for (const visit& each : all) book_anyway(each);
  }

  void enter_open_visits(node_statistics& into, tick end, tick horizon) const override {
    for (std::uint32_t index = 0; index < visits_.size(); ++index)
      into.settle(visit_at(index, started(index)), end, horizon);
  }

  // The same for arrays of jobs.

  void describe(passage& out) const override {
    out = {usual_draws(), in_order_ ? passage::rule::in_order : passage::rule::any_order,
           last_departure()};
  }

  struct last_departures final : batch_notes {
    /// By chunk: its last departure, and then the last one before it.
    std::vector<tick> times;
  };

  void guess_batch(job_batch& batch) const override {
    batch.storage = {batch.workers.pool, batch.jobs.size};
    batch.departs = batch.storage.data();
    auto last = std::make_unique<last_departures>();
    last->times.resize(batch.chunks.count);
    batch.workers.each(batch.chunks, [&](chunk own) { last->times[own.index] = draw(batch, own); });
    batch.notes = std::move(last);
  }

  bool settle_batch(job_batch& batch) override {
    std::vector<tick>& last = static_cast<last_departures&>(*batch.notes).times;
    if (*std::max_element(last.begin(), last.end()) > batch.latest) return false;
    for (tick& each : last) departs_at(std::exchange(each, last_departure()));
    std::vector<std::vector<visit>> staying(batch.chunks.count);
    batch.workers.each(
        batch.chunks, [&](chunk own) { staying[own.index] = settle(batch, own, last[own.index]); });

    for (const std::vector<visit>& part : staying) {
      for (const visit& each : part) {
        make_room(now());
        visits_.add(each.arrived, each.departs, each.job_class);
      }
    }
    return true;
  }

  void enter_batch(const job_batch& batch) override {
    batch.workers.each(batch.chunks, [&](chunk own) {
      batch.stats_for(own).left_all(batch.jobs.part(own.first, own.end), nullptr,
                                    batch.departs + own.first, batch.horizon, batch.copies);
    });
  }

  /// Returns the chunk's last departure.
  tick draw(const job_batch& batch, chunk own) const {
    tick* const departs = batch.storage.data();
    usual_draws().fill(batch.workers.vectors, batch.number + own.first,
                       {departs + own.first, own.size()});
    tick last = 0;
    for (std::size_t at = own.first; at < own.end; ++at)
      last = std::max(last, departs[at] += batch.jobs.time()[at]);
    return last;
  }

  /// Returns the visits that are not over by the horizon.
  std::vector<visit> settle(const job_batch& batch, chunk own, tick last) const {
    tick* const departs = batch.storage.data();
    std::vector<visit> staying;
    for (std::size_t at = own.first; at < own.end; ++at) {
      if (in_order_) departs[at] = last = std::max(last, departs[at]);
      if (departs[at] < batch.horizon) continue;
      const tick arrived = batch.jobs.time()[at];
      staying.push_back({arrived, arrived, departs[at], batch.jobs.class_of(at), batch.copies});
    }
    return staying;
  }

  bool in_order_;
};

static_assert(sizeof(delay_node) <= 3 * cache_line);

class delay_kind final : public serving_kind {
 public:
  delay_kind(const server& given, bool in_order)
      : serving_kind("delay", given), in_order_(in_order) {
    const bool by_job = !settings_.service_by_class.empty() || serves_by_attribute();
    const bool varies =
        by_job || distribution_of(*usual_duration()).kind() != distribution::family::constant;
    facts().is_passage = !by_job;
    facts().reorders = varies && !in_order_;
    facts().product_form = !(varies && in_order_) && !serves_by_attribute();
  }

  std::unique_ptr<node> make(const node_setup& setup) const override {
    if (needs_station(setup.net, setup.id)) return make_queueing_station(setup, in_order_);
    if (uses_timers(setup.net.model.nodes[setup.id].route))
      return make_general_server(setup, settings_);
    return make_node<delay_node>(setup, in_order_);
  }

  /// Whose turn it is depends on the order of departure, which is not known on arrival.
  bool uses_timers(routing route) const override {
    return facts().reorders && route == routing::alternate;
  }

  std::uint64_t hash() const override {
    const std::uint64_t plain =
        fingerprint(*usual_duration(), facts().initial_jobs, settings_.job_class, in_order_);
    // Stored checkpoints and sweeps know a plain delay by that alone.
    if (settings_.service_by_class.empty() && further() == nullptr) return plain;
    return fingerprint(plain, settings_.service, settings_.service_by_class,
                       as_server()->jobs_by_class);
  }

  std::string obstacle_to_recurrence() const override {
    return facts().is_passage ? "" : "holds each job for a time that depends on the job";
  }

 private:
  bool in_order_;
};

}  // namespace

kind read_delay(settings& keys) {
  file_settings* const file = file_settings::of(keys);
  if (file == nullptr || !file->has("service_by_class")) keys.require("service");
  server made = read_service_and_jobs(keys);
  made.servers = unlimited;
  const bool in_order = keys.choice("in_order", truth_words) == 1U;
  if (file != nullptr && file->has("servers") && !file->is_infinite("servers"))
    throw setting_error("servers",
                        "a delay has a server for every job; for fewer, use 'kind: server'");
  if (!made.service && made.service_by_class.empty())
    throw setting_error("service", "a delay needs 'service' or 'service_by_class'");
  return kind(std::make_shared<delay_kind>(made, in_order));
}

}  // namespace detail

kind::kind(delay settings)
    : made_(std::make_shared<detail::delay_kind>(
          server{.service = std::move(settings.service),
                 .service_by_class = std::move(settings.service_by_class),
                 .servers = unlimited,
                 .jobs = settings.jobs,
                 .job_class = std::move(settings.job_class),
                 .jobs_by_class = std::move(settings.jobs_by_class)},
          settings.in_order)) {}

}  // namespace tryst::sim
