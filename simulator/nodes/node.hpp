// A node as every protocol sees it.
//
// A protocol calls `start`, then `arrive` and `wake` in order of time, with a tick's wake before
// its arrivals. The node answers by posting jobs to an outbox, dated now or later: a node that
// knows at once when a job will leave says so at once, and needs no timer. A node's whole future
// follows from its state and its arrivals, so any protocol that keeps their order gets one result.
//
// There may be millions of nodes, and a run is as fast as they are small. So a node holds only what
// changes and what is its alone, and the rest is in its `group_setting`.
#pragma once

#include <algorithm>
#include <functional>

#include "nodes/capabilities.hpp"
#include "nodes/departure.hpp"
#include "nodes/group_setting.hpp"
#include "nodes/router.hpp"
#include "random/arrival_hash.hpp"
#include "statistics/station_statistics.hpp"

namespace tryst::sim::detail {

struct node_setup {
  const network& net;
  node_id id;
  group_setting& group;
};

class node {
 public:
  explicit node(const node_setup& setup);
  node& operator=(const node&) = delete;
  virtual ~node();

  // Nodes lie in the pool of their run. Make one with `make_node`.
  static void* operator new(std::size_t bytes) = delete;
  static void operator delete(void* memory, std::size_t bytes) noexcept {
    line_pool::give_back(memory, bytes);
  }

  virtual capabilities can() noexcept { return {}; }

  /// Does all that happens at time 0 before any job comes in.
  void start(outbox& out);

  /// `link` is the one that the job came by, or `none`. `target` is this node, or one of its
  /// members if it is a coupled set.
  void arrive(tick now, const job_data& job, link_id link, node_id target, outbox& out) {
    if (group_.takes_care) [[unlikely]] {
      return arrive_with_care(now, job, link, target, out);
    }
    const std::uint64_t number = count_arrival(now, job);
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

  node_id id() const noexcept { return id_; }
  tick next_wake() const noexcept { return next_wake_; }
  /// The time of the last arrival or timer.
  tick now() const noexcept { return now_; }
  /// The time of the last thing known to happen here, which may be yet to come.
  tick last_event() const noexcept { return std::max(now_, last_departure_); }

  /// The least time from the next arrival, or any after it, to a departure that it causes.
  virtual tick least_delay() const { return group_.lookahead; }

  /// No departure yet to be posted is earlier than this, if no job arrives before `next_arrival`.
  tick earliest_departure(tick next_arrival) const {
    return std::min(next_wake_, bound_after(std::max(next_arrival, busy_until()), least_delay()));
  }

  /// The same for one link, where the network `has_lookahead_by_link`.
  tick earliest_departure(tick next_arrival, tick least_stay) const noexcept {
    return std::min(next_wake_, bound_after(next_arrival, least_stay));
  }

  // What a coupled set asks of its members.

  /// It is kept by the kinds that `route: shortest` may choose.
  virtual std::uint64_t jobs_present() const noexcept { return 0; }
  /// Whether its next timer is for when all else in that tick has been done.
  virtual bool timer_can_wait() const noexcept { return false; }
  /// The links of its route table that a served job may take. Throws `run_error` if there is none.
  const lane& lane_for(const job_data& job) const;

  /// From now on, the observer is told of each visit. It must outlive the node.
  void report_to(observer& watching) { stats_.report_to(&watching); }
  /// Its figures for a run that ends at `end`. Departures before `horizon` have happened.
  void report(tick end, tick horizon, node_result& out) const;
  /// The messages that have left it by then, warm-up included.
  virtual std::uint64_t forwarded(tick end, tick horizon) const;
  /// What the figures would come to if the run ended at `end`, which must be its horizon.
  node_statistics::totals totals_at(tick end) const;
  virtual station_totals station_totals_at(tick /*end*/) const { return {}; }
  virtual outstanding awaited() const noexcept { return {}; }

  // For a run that logs its visits.

  visit_log& log() noexcept { return stats_.log(); }
  /// The rows that are left at the end, with those of the jobs that are still here.
  void list_last_visits(tick end, tick horizon, std::vector<visit_row>& out) const;
  /// Tells the time of each job that it will make of its own accord, for as long as the answer is
  /// true. It is a guess, on which no result depends.
  virtual void foresee_jobs(const std::function<bool(tick)>& /*wants_more*/) const {}

  std::uint64_t arrivals() const noexcept { return arrivals_; }
  std::uint64_t digest() const noexcept { return digest_; }
  const node_statistics& statistics() const noexcept { return stats_; }
  const group_setting& group() const noexcept { return group_; }
  std::span<const output> outputs() const noexcept { return routes_.outputs(group_.outputs); }
  /// Whether it is a `booking_node`.
  bool books_departures() const noexcept { return booking_ != booking::unbooked; }

  /// Call before each stretch. Nodes may share the buffers only if one thread runs them all.
  void draw_with(recent_draws& buffers) noexcept { draws_ = &buffers; }
  void prefetch_draws() const noexcept {
    prefetch(&draws_->service);
    prefetch(&draws_->routing);
    prefetch(&draws_->routing.values.back());
  }
  /// The key of its random streams.
  std::uint64_t key() const noexcept { return mix(name_hash_ ^ group_.run_key); }
  bool draws_routes() const noexcept { return routes_.how() == router::rule::drawn; }
  /// A guess, for whoever draws ahead.
  virtual draw_numbers_needed draws_at_timer() const noexcept { return {}; }

  /// For the event loop: the time for which it has a wake-up among its pending events.
  tick scheduled_wake = never;

 protected:
  enum class booking : std::uint8_t { unbooked, any_number, one_at_a_time };

  node(const node_setup& setup, booking how);
  node(const node&) = default;

  virtual void on_start(outbox& /*out*/) {}
  /// `number` counts the node's arrivals from 0, and picks the job's service and routing draws.
  virtual void on_arrival(const job_data& job, std::uint64_t number, outbox& out) = 0;
  /// For the groups that `takes_care`.
  virtual void arrive_with_care(tick now, const job_data& job, link_id link, node_id target,
                                outbox& out);
  /// In place of `on_arrival` if there is a log, for a kind that must make the row at once.
  virtual void on_logged_arrival(const job_data& job, std::uint64_t number, outbox& out) {
    on_arrival(job, number, out);
  }
  /// A job has come back by a link to `name.release`.
  virtual void on_release(const job_data& /*job*/, outbox& /*out*/) {}
  /// Fires the earliest timer, which is due now, and sets `next_wake_` anew.
  virtual void on_wake(outbox& /*out*/) {}
  /// Enters the visits that the node has not yet entered itself.
  virtual void enter_open_visits(node_statistics& /*into*/, tick /*end*/, tick /*horizon*/) const {}
  /// Adds the figures that only its kind has. `busy` is the time that it has spent serving.
  virtual void add_figures(node_result& /*out*/, tick /*end*/, wide /*busy*/) const {}

  /// Routes a job that leaves at `time`. Returns the number of messages that this made.
  [[gnu::always_inline]] std::uint32_t send(const job_data& job, std::uint64_t number, tick time,
                                            outbox& out) {
    departs_at(time);
    if (routes_.how() == router::rule::only) {
      post(outputs()[0], 0, job, time, out);
    } else if (routes_.how() == router::rule::drawn) {
      const std::uint64_t bits = routing_draw(number, out);
      post(routes_.drawn(group_.outputs, bits), bits, job, time, out);
    } else {
      return send_otherwise(job, number, time, out);
    }
    return 1;
  }

  /// The same for a job that has spent time here.
  [[gnu::always_inline]] std::uint32_t send_after(const job_data& job, std::uint64_t number,
                                                  tick arrived, tick started, tick departs,
                                                  outbox& out) {
    if (group_.keeps_totals) [[unlikely]] {
      return send_with_totals(job, number, arrived, started, departs, out);
    }
    return send(job, number, departs, out);
  }

  /// The job with this visit added to its totals, if the run keeps those.
  job_data after_visit(const job_data& job, tick arrived, tick started,
                       tick departs) const noexcept;

  /// The draw of this number from the group's usual duration.
  [[gnu::always_inline]] tick usual_draw(std::uint64_t number, const outbox& out) const {
    return out.ahead->numbers.service == number
               ? group_.services.usual()->from_exponential(out.ahead->service)
               : usual_draw(number);
  }

  tick usual_draw(std::uint64_t number) const {
    const draw_buffer<tick>& recent = draws_->service;
    return recent.has(id_, number) ? recent.values[number - recent.first] : draw_services(number);
  }

  /// The n-th arrival takes the n-th draw of its class's duration.
  [[gnu::always_inline]] tick service_time(const job_data& job, std::uint64_t number,
                                           const outbox& out) const {
    if (group_.services.depend_on_job()) [[unlikely]] {
      return service_for(job, number);
    }
    return usual_draw(number, out);
  }

  /// The draw of this number, or else the job's attribute if that is what the duration names.
  tick draw_for(const job_data& job, const tick_distribution& from, purpose use,
                std::uint64_t number) const;

  /// Sends by one output, whatever the routing.
  void send_by(std::size_t index, const job_data& job, std::uint64_t number, tick time,
               outbox& out);
  /// Sends by a link that takes jobs with that outcome, if there is one. Returns 1 if there is.
  std::uint32_t send_unserved(const job_data& job, std::uint64_t number, outcome how, outbox& out);
  /// Routes a job by the node's table, and changes its class if the link does. It sends nothing.
  departure choose_way(job_data& job, std::uint64_t number, tick time, const outbox& out);

  void reach(tick time) noexcept { now_ = time; }
  void departs_at(tick time) noexcept { last_departure_ = std::max(last_departure_, time); }
  tick last_departure() const noexcept { return last_departure_; }
  /// It can begin nothing new before this.
  tick busy_until() const noexcept {
    return booking_ == booking::one_at_a_time ? last_departure_ : 0;
  }
  /// How many messages a departure makes.
  std::uint32_t copies(std::uint32_t job_class = 0) const noexcept {
    return job_class == 0 || routes_.how() != router::rule::by_table
               ? routes_.copies()
               : net().routes.find(id_)->copies(job_class);
  }

  /// `from + length`. Throws `run_error` if the clock cannot hold that.
  tick later(tick from, tick length) const {
    if (from + length > last_tick) [[unlikely]] {
      overflow();
    }
    return from + length;
  }

  /// Call when the number of jobs present may have grown.
  void holds(std::uint64_t jobs) {
    if (jobs >> group_.gauge_shift != gauge_steps_) [[unlikely]] {
      report_to_gauge(jobs);
    }
  }

  job_data make_job(std::uint64_t number, std::uint32_t job_class) const;
  random_stream stream(purpose use) const noexcept { return {key(), use}; }
  const network& net() const noexcept { return group_.net; }

  tick next_wake_ = never;

 private:
  // These do for their capabilities what concerns the members below.
  friend class booking_node;
  friend class coupled_set;
  friend class node_arrays;
  friend class node_saving;

  [[gnu::always_inline]] std::uint64_t count_arrival(tick now, const job_data& job) noexcept {
    now_ = now;
    digest_ += arrival_hash(name_hash_, arrivals_, static_cast<std::uint64_t>(now), job.id,
                            std::uint64_t{job.origin_hash}, job.lineage);
    return arrivals_++;
  }

  /// An arrival of any sort, with none of the timers that it sets.
  void receive(tick now, const job_data& job, link_id link, outbox& out);

  template <class Take>
  void make_initial_jobs(Take take) const {
    if (group_.kind.facts().initial_jobs == 0) return;
    std::uint64_t number = 0;
    group_.kind.for_each_class_made([&](const class_count& some) {
      const std::uint32_t job_class = net().class_index(some.name);
      for (const std::uint64_t end = number + some.jobs; number < end; ++number)
        take(make_job(number, job_class));
    });
  }

  [[gnu::always_inline]] void post(const output& via, std::uint64_t bits, const job_data& job,
                                   tick time, outbox& out) {
    later(time, via.delay);
    out.post({time, &via, via.target + via.member(bits)}, job);
  }

  [[gnu::always_inline]] std::uint64_t routing_draw(std::uint64_t number, const outbox& out) const {
    if (out.ahead->numbers.routing == number) return out.ahead->routing;
    const draw_buffer<std::uint64_t>& recent = draws_->routing;
    return recent.has(id_, number) ? recent.values[number - recent.first] : draw_routes(number);
  }

  tick draw_services(std::uint64_t number) const;
  std::uint64_t draw_routes(std::uint64_t number) const;
  tick service_for(const job_data& job, std::uint64_t number) const;
  std::uint32_t send_otherwise(const job_data& job, std::uint64_t number, tick time, outbox& out);
  std::uint32_t send_with_totals(const job_data& job, std::uint64_t number, tick arrived,
                                 tick started, tick departs, outbox& out);
  std::uint32_t send_by_table(const job_data& job, std::uint64_t number, tick time, outbox& out);
  departure depart_by(const way& taken, std::uint64_t bits, job_data& job, tick time) const;
  node_statistics closed_at(tick end, tick horizon) const;
  [[noreturn]] void overflow() const;
  void report_to_gauge(std::uint64_t jobs);

  // These are in an order that needs no padding.
  const group_setting& group_;
  recent_draws* draws_ = nullptr;
  tick now_ = 0;
  tick last_departure_ = 0;
  std::uint64_t arrivals_ = 0;
  std::uint64_t digest_ = 0;
  std::uint64_t name_hash_;
  [[no_unique_address]] router routes_;
  booking booking_;
  std::uint32_t gauge_steps_ = 0;
  node_id id_;

 protected:
  node_statistics stats_;
};

template <class Node, class... Arguments>
std::unique_ptr<node> make_in(line_pool& pool, Arguments&&... arguments) {
  const auto give_back = [](void* unused) { line_pool::give_back(unused, sizeof(Node)); };
  std::unique_ptr<void, decltype(give_back)> memory(pool.take(sizeof(Node)));
  node* const made = ::new (memory.get()) Node(std::forward<Arguments>(arguments)...);
  static_cast<void>(memory.release());
  return std::unique_ptr<node>(made);
}

template <class Node, class... Arguments>
std::unique_ptr<node> make_node(const node_setup& setup, Arguments&&... arguments) {
  return make_in<Node>(setup.group.pool(), setup, std::forward<Arguments>(arguments)...);
}

}  // namespace tryst::sim::detail
