#include "nodes/arrays/array_processing.hpp"
#include "nodes/arrays/single_server.hpp"
#include "nodes/booking_node.hpp"
#include "nodes/savable.hpp"
#include "nodes/servers.hpp"

namespace tryst::sim::detail {
namespace {

class fifo_server final : public capable<booking_node, copied<fifo_server>, array_processing> {
 public:
  explicit fifo_server(const node_setup& setup) : capable(setup, booking::one_at_a_time) {}

  /// The next service time is known before its job comes, unless that job may be dropped or
  /// decides it.
  tick least_delay() const override {
    const bool next_is_known = !group().kind.facts().bounded && !group().services.depend_on_job();
    return next_is_known ? usual_draw(arrivals()) : node::least_delay();
  }

 private:
  std::size_t jobs_to_copy() const noexcept override { return visits_.size(); }

  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    std::uint32_t gone = first_present_ - visits_.removed();
    while (gone < visits_.size() && visits_[gone].departs <= now()) ++gone;
    first_present_ = visits_.removed() + gone;
    const std::uint32_t present = visits_.size() - gone;
    // An observer is told of each visit as soon as it is known to be over.
    if (visits_.is_full() || stats_.is_observed()) [[unlikely]] {
      enter_up_to(latest_past(out), gone);
      fit_bookings();
    }
    if (present >= group().room) return stats_.dropped(now(), job);
    stats_.queue_is(now(), present);
    const tick starts = std::max(now(), last_departure());
    const tick departs = later(starts, service_time(job, number, out));
    send_after(job, number, now(), starts, departs, out);
    visits_.add(now(), departs, job.job_class);
    holds(present + 1);
  }

  tick started(std::uint32_t index) const noexcept {
    return std::max(visits_[index].arrived, index > 0 ? visits_[index - 1].departs : free_at_);
  }

  /// Enters those of the first `gone` that have left by `time`.
  [[gnu::noinline]] void enter_up_to(tick time, std::uint32_t gone) {
    stats_.prefetch_counts();
    while (gone > 0 && visits_[gone - 1].departs > time) --gone;
    enter_visits(0, gone, [this](std::uint32_t index) { return started(index); });
    if (gone > 0) free_at_ = visits_[gone - 1].departs;
    visits_.remove_first(gone);
  }

  void book(const visit& stay) {
    if (visits_.size() == 0) free_at_ = stay.started;
    book_anyway(stay);
  }

  void on_persist(archive& saved) override {
    std::vector<visit> all;
    for (std::uint32_t index = 0; index < visits_.size(); ++index)
      all.push_back(visit_at(index, started(index)));
    saved(all);
    if (!saved.is_reading()) return;
    visits_.remove_first(visits_.size());
    first_present_ = visits_.removed();
    for (const visit& each : all) book(each);
  }

  void enter_open_visits(node_statistics& into, tick end, tick horizon) const override {
    for (std::uint32_t index = 0; index < visits_.size(); ++index)
      into.settle(visit_at(index, started(index)), end, horizon);
  }

  // The same for arrays of jobs.

  void describe(passage& out) const override {
    out = {usual_draws(), passage::rule::one_at_a_time, last_departure()};
  }

  /// The draws for some jobs of a batch. Returns a number that none of them exceeds.
  tick draw(const job_batch& batch, chunk own, tick* out) const {
    if (!group().services.depend_on_job()) {
      return usual_draws().fill(batch.workers.vectors, batch.number + own.first,
                                {out + own.first, own.size()});
    }
    const random_stream services = stream(purpose::service);
    tick most = 0;
    for (std::size_t at = own.first; at < own.end; ++at)
      most |= out[at] =
          group().services.find(batch.jobs.class_of(at))->draw(services, batch.number + at);
    return most;
  }

  std::vector<tick> pending() const {
    const std::uint32_t gone = first_present_ - visits_.removed();
    std::vector<tick> departures(visits_.size() - gone);
    for (std::uint32_t at = 0; at < departures.size(); ++at)
      departures[at] = visits_[gone + at].departs;
    return departures;
  }

  static single_server& work_on(const job_batch& batch) noexcept {
    return static_cast<single_server&>(*batch.notes);
  }

  void guess_batch(job_batch& batch) const override {
    batch.storage = {batch.workers.pool, batch.jobs.size};
    batch.departs = batch.storage.data();
    batch.has_dropped = group().kind.facts().bounded;
    server_batch jobs{.workers = batch.workers,
                      .chunks = batch.chunks,
                      .arrivals = batch.jobs.time(),
                      .departs = batch.storage.data(),
                      .warmup = net().warmup,
                      .latest = batch.latest};
    batch.notes = batch.has_dropped ? relax_departures(std::move(jobs), group().room)
                                    : scan_departures(std::move(jobs));
    work_on(batch).guess([&](chunk own, tick* services) { return draw(batch, own, services); },
                         batch.has_dropped ? pending() : std::vector<tick>());
  }

  bool settle_batch(job_batch& batch) override {
    if (!work_on(batch).settle(pending())) return false;
    keep_present(batch, work_on(batch).services());
    return true;
  }

  void enter_batch(const job_batch& batch) override {
    const auto enter_chunk = [&](chunk own) { enter(batch, own, work_on(batch).services()); };
    stats_.queue_is(never, work_on(batch).finish(stats_.max_queue(), std::cref(enter_chunk)));
  }

  void enter(const job_batch& batch, chunk own, const tick* services) {
    node_statistics& stats = batch.stats_for(own);
    stats.left_all(batch.jobs.part(own.first, own.end), services + own.first,
                   batch.departs + own.first, batch.horizon, batch.copies);
    for (std::size_t at = own.first; batch.has_dropped && at < own.end; ++at) {
      if (batch.departs[at] == never) stats.dropped(batch.jobs.time()[at], batch.jobs.class_of(at));
    }
  }

  /// Leaves booked only the jobs that depart at the horizon or later.
  void keep_present(const job_batch& batch, const tick* services) {
    enter_up_to(batch.horizon - 1, visits_.size());
    first_present_ = visits_.removed();
    std::size_t at = batch.jobs.size;
    while (at > 0 && batch.departs[at - 1] >= batch.horizon) --at;
    if (at > 0) departs_at(free_at_ = batch.departs[at - 1]);
    for (; at < batch.jobs.size; ++at) {
      const tick departs = batch.departs[at];
      if (departs == never) continue;
      departs_at(departs);
      book({batch.jobs.time()[at], departs - services[at], departs, batch.jobs.class_of(at), 0});
    }
    holds(visits_.size());
  }

  /// The first visit that is booked could start no sooner than this.
  tick free_at_ = 0;
};

static_assert(sizeof(fifo_server) <= 3 * cache_line);

}  // namespace

std::unique_ptr<node> make_fifo_server(const node_setup& setup) {
  return make_node<fifo_server>(setup);
}

}  // namespace tryst::sim::detail
