#include "base/ring_buffer.hpp"
#include "nodes/arrays/array_processing.hpp"
#include "nodes/arrays/single_server.hpp"
#include "nodes/cache_hints.hpp"
#include "nodes/savable.hpp"
#include "nodes/station.hpp"

namespace tryst::sim::detail {
namespace {

class fifo_server final : public capable<node, copied<fifo_server>, array_processing, cache_hints> {
 public:
  fifo_server(const node_setup& setup, const server& settings)
      : capable(setup),
        room_(room_of(settings)),
        service_(settings, setup.net, stream(purpose::service)) {}

  /// The next service time is known before its job comes, unless that job may be dropped or its
  /// class matters.
  tick least_delay() const override {
    const bool next_is_known = !net().facts(id()).bounded && !service_.depend_on_class();
    return next_is_known ? service_(0, arrivals()) : node::least_delay();
  }

 private:
  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    for (; !present_.empty() && present_.front().departs <= now(); present_.pop_front()) {
      stats_.left(present_.front());
    }
    if (present_.size() >= room_) return stats_.dropped(now(), job.job_class);
    stats_.queue_is(now(), present_.size());
    const tick started = std::max(now(), busy_until_);
    busy_until_ = later(started, service_(job.job_class, number));
    present_.push_back(
        {now(), started, busy_until_, job.job_class, send(job, number, busy_until_, out)});
    holds(present_.size());
    expect_record_at(&present_[present_.size()]);
  }

  void on_persist(archive& saved) override { saved(present_); }

  void enter_open_visits(node_statistics& into, tick end, tick horizon) const override {
    for (std::size_t at = 0; at < present_.size(); ++at) into.settle(present_[at], end, horizon);
  }

  // The same for arrays of jobs.

  void describe(passage& out) const override {
    out = {service_.common(), passage::rule::one_at_a_time, busy_until_};
  }

  bool on_batch(job_batch& batch) override {
    const buffer<tick> services(batch.workers.pool, batch.jobs.size);
    batch.storage = {batch.workers.pool, batch.jobs.size};
    batch.departs = batch.storage.data();
    batch.has_dropped = net().facts(id()).bounded;
    const buffer<tick> pending(batch.workers.pool, present_.size());
    for (std::size_t at = 0; at < present_.size(); ++at) pending[at] = present_[at].departs;
    server_batch work{.workers = batch.workers,
                      .chunks = batch.chunks,
                      .arrivals = batch.jobs.time(),
                      .pending = {pending.data(), present_.size()},
                      .services = services.data(),
                      .draw = [&](chunk own) { return service_.fill(batch, own, services.data()); },
                      .enter = [&](chunk own) { enter(batch, own, services.data()); },
                      .warmup = net().warmup,
                      .latest = batch.latest,
                      .departs = batch.storage.data(),
                      .longest_queue = stats_.max_queue()};
    if (!(batch.has_dropped ? relax_departures(work, room_) : scan_departures(work))) return false;
    stats_.queue_is(never, work.longest_queue);
    keep_present(batch, services.data());
    return true;
  }

  void enter(const job_batch& batch, chunk own, const tick* services) {
    node_statistics& stats = batch.stats_for(own);
    stats.left_all(batch.jobs.part(own.first, own.end), services + own.first,
                   batch.departs + own.first, batch.horizon, batch.copies);
    for (std::size_t at = own.first; batch.has_dropped && at < own.end; ++at) {
      if (batch.departs[at] == never) stats.dropped(batch.jobs.time()[at], batch.jobs.class_of(at));
    }
  }

  /// Leaves `present_` with the jobs that depart at the horizon or later.
  void keep_present(const job_batch& batch, const tick* services) {
    for (; !present_.empty() && present_.front().departs < batch.horizon; present_.pop_front())
      stats_.left(present_.front());
    std::size_t at = batch.jobs.size;
    while (at > 0 && batch.departs[at - 1] >= batch.horizon) --at;
    if (at > 0) busy_until_ = batch.departs[at - 1];
    for (; at < batch.jobs.size; ++at) {
      if (batch.departs[at] == never) continue;
      busy_until_ = batch.departs[at];
      present_.push_back({batch.jobs.time()[at], busy_until_ - services[at], busy_until_,
                          batch.jobs.class_of(at), batch.copies});
    }
    departs_at(busy_until_);
    holds(present_.size());
  }

  ring_buffer<visit> present_;
  std::uint64_t room_;
  service_times service_;
};

}  // namespace

std::unique_ptr<node> make_fifo_server(const node_setup& setup, const server& settings) {
  return std::make_unique<fifo_server>(setup, settings);
}

}  // namespace tryst::sim::detail
