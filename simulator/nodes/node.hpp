// A node as every protocol sees it.
//
// A protocol calls `start`, then `arrive` and `wake` in order of time, with a tick's wake before
// its arrivals. The node answers by posting jobs to an outbox, dated now or later: a node that
// knows at once when a job will leave says so at once, and needs no timer. A node's whole future
// follows from its state and its arrivals, so any protocol that keeps their order gets one result.
#pragma once

#include <algorithm>

#include "nodes/capabilities.hpp"
#include "nodes/departure.hpp"
#include "nodes/job_gauge.hpp"
#include "nodes/router.hpp"
#include "random/arrival_hash.hpp"
#include "statistics/node_statistics.hpp"

namespace tryst::sim::detail {

struct node_setup {
  const network& net;
  node_id id;
  job_gauge& gauge;
  std::uint32_t replication;
};

class node {
 public:
  explicit node(const node_setup& setup);
  node& operator=(const node&) = delete;
  virtual ~node();

  virtual capabilities can() noexcept { return {}; }

  /// Does all that happens at time 0 before any job comes in.
  void start(outbox& out);

  /// `link` is the one that the job came by, or `none`.
  void arrive(tick now, const job_data& job, link_id link, outbox& out) {
    now_ = now;
    const std::uint64_t number = arrivals_++;
    digest_ += arrival_hash(name_hash_, number, static_cast<std::uint64_t>(now), job.id,
                            std::uint64_t{job.origin_hash}, job.lineage);
    if (takes_releases_ && link != none && net_.model.links[link].releases) [[unlikely]] {
      return on_release(job, out);
    }
    stats_.arrived(now, job.job_class);
    on_arrival(job, number, out);
    wake(now, out);
  }

  /// Fires the timers that are due by `now`. It is harmless if none is.
  void wake(tick now, outbox& out) {
    while (next_wake_ <= now) [[unlikely]] {
        now_ = next_wake_;
        on_wake(out);
      }
  }

  tick next_wake() const noexcept { return next_wake_; }
  /// The time of the last arrival or timer.
  tick now() const noexcept { return now_; }
  /// The time of the last thing known to happen here, which may be yet to come.
  tick last_event() const noexcept { return std::max(now_, last_departure_); }

  /// The least time from the next arrival, or any after it, to a departure that it causes.
  virtual tick least_delay() const { return net_.lookaheads[id_]; }

  /// No departure yet to be posted is earlier than this, if no job arrives before `next_arrival`.
  tick earliest_departure(tick next_arrival) const {
    return std::min(next_wake_, bound_after(std::max(next_arrival, busy_until_), least_delay()));
  }

  /// From now on, the observer is told of each visit. It must outlive the node.
  void report_to(observer& watching) noexcept { stats_.report_to(watching); }
  /// Closes the statistics at `end`. Departures before `horizon` have happened.
  void finish(tick end, tick horizon, node_result& out);
  /// What they would come to if the run ended at `end`, which must be its horizon.
  node_statistics::totals totals_at(tick end) const;
  virtual outstanding awaited() const noexcept { return {}; }

  std::uint64_t arrivals() const noexcept { return arrivals_; }
  std::uint64_t digest() const noexcept { return digest_; }
  const node_statistics& statistics() const noexcept { return stats_; }
  const router& routes() const noexcept { return routes_; }

  /// For the event loop: the time for which it has a wake-up among its pending events.
  tick scheduled_wake = never;

 protected:
  node(const node&) = default;

  virtual void on_start(outbox& /*out*/) {}
  /// `number` counts the node's arrivals from 0, and picks the job's service and routing draws.
  virtual void on_arrival(const job_data& job, std::uint64_t number, outbox& out) = 0;
  /// A job has come back by a link to `name.release`.
  virtual void on_release(const job_data& /*job*/, outbox& /*out*/) {}
  /// Fires the earliest timer, which is due now, and sets `next_wake_` anew.
  virtual void on_wake(outbox& /*out*/) {}
  /// Enters the visits that the node has not yet entered itself.
  virtual void enter_open_visits(node_statistics& /*into*/, tick /*end*/, tick /*horizon*/) const {}

  /// Routes a job that leaves at `time`. Returns the number of messages that this made.
  [[gnu::always_inline]] std::uint32_t send(const job_data& job, std::uint64_t number, tick time,
                                            outbox& out) {
    departs_at(time);
    if (routes_.how() == router::rule::only) {
      post(routes_.outputs()[0], 0, job, time, out);
    } else if (routes_.how() == router::rule::drawn) {
      const std::uint64_t bits = routes_.draw(number);
      post(routes_.drawn(bits), bits, job, time, out);
    } else {
      return send_otherwise(job, number, time, out);
    }
    return 1;
  }

  /// Sends by one output, whatever the routing.
  void send_by(const output& via, const job_data& job, std::uint64_t number, tick time,
               outbox& out);

  void reach(tick time) noexcept { now_ = time; }
  void departs_at(tick time) noexcept { last_departure_ = std::max(last_departure_, time); }
  tick last_departure() const noexcept { return last_departure_; }

  /// `from + length`. Throws `run_error` if the clock cannot hold that.
  tick later(tick from, tick length) const {
    if (from + length > last_tick) [[unlikely]] {
      overflow();
    }
    return from + length;
  }

  /// Call when the number of jobs present may have grown.
  void holds(std::uint64_t jobs) {
    if (jobs >> gauge_shift_ != gauge_steps_) [[unlikely]] {
      report_to_gauge(jobs);
    }
  }

  job_data make_job(std::uint64_t number, std::uint32_t job_class) const;
  random_stream stream(purpose use) const noexcept { return {key_, use}; }
  const network& net() const noexcept { return net_; }
  node_id id() const noexcept { return id_; }

  tick next_wake_ = never;
  /// A FIFO server can begin nothing new before this.
  tick busy_until_ = 0;

 private:
  // These two do for their capabilities what concerns the members below.
  friend class node_arrays;
  friend class node_saving;

  [[gnu::always_inline]] void post(const output& via, std::uint64_t bits, const job_data& job,
                                   tick time, outbox& out) {
    later(time, via.delay);
    out.post({time, sent_++, &via, via.target + via.member(bits)}, job);
  }

  std::uint32_t send_otherwise(const job_data& job, std::uint64_t number, tick time, outbox& out);
  [[noreturn]] void overflow() const;
  void report_to_gauge(std::uint64_t jobs);

  tick now_ = 0;
  tick last_departure_ = 0;
  std::uint64_t arrivals_ = 0;
  std::uint64_t sent_ = 0;
  std::uint64_t digest_ = 0;
  std::uint64_t name_hash_;
  std::uint64_t key_;
  // There may be millions of nodes, so the rest are in an order that needs next to no padding.
  [[no_unique_address]] router routes_;
  std::uint8_t gauge_shift_;
  bool takes_releases_;
  std::uint32_t gauge_steps_ = 0;
  node_id id_;
  const network& net_;

 protected:
  node_statistics stats_;

 private:
  job_gauge& gauge_;
};

}  // namespace tryst::sim::detail
