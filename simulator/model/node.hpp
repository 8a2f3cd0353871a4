// A node as every protocol sees it.
//
// A protocol calls `start`, then `arrive` and `wake` in order of time, with a tick's wake before
// its arrivals. The node answers by posting jobs to an outbox, dated now or later: a node that
// knows at once when a job will leave says so at once, and needs no timer. A node's whole future
// follows from its state and its arrivals, so any protocol that keeps their order gets one result.
#pragma once

#include <algorithm>

#include "model/arrival_hash.hpp"
#include "model/job_gauge.hpp"
#include "model/ledger.hpp"
#include "model/network.hpp"
#include "model/prefetch.hpp"
#include "model/random.hpp"

namespace tryst::sim::detail {

/// One job setting out along one link.
struct departure {
  tick time;
  /// Counts the node's departures, and breaks ties on a link.
  std::uint64_t order;
  const output* via;
  node_id target;

  tick arrives() const noexcept { return time + via->delay; }
};

class outbox {
 public:
  virtual void post(const departure& leaving, const job_data& job) = 0;

 protected:
  ~outbox() = default;
};

struct batch_setting;
struct chunk;
struct job_batch;
struct passage;
class timetable;

/// The jobs that a gate has passed and that have not come back.
struct outstanding {
  std::uint64_t jobs = 0;
  /// When the oldest of them passed.
  tick since = never;
};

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

  /// Its whole state, for a rollback. A copy is only ever copied again, or put in its place.
  virtual std::unique_ptr<node> copy() const = 0;
  /// Writes its state, or reads it over that of a node that has been made and not started.
  void persist(archive& saved);
  /// The jobs that `copy` must copy one by one.
  virtual std::size_t jobs_to_copy() const noexcept { return 0; }
  /// Roughly. What a user's own state holds elsewhere is not known.
  std::size_t bytes_to_copy() const noexcept {
    return 512 + books_.bytes() + jobs_to_copy() * sizeof(job_data);
  }
  /// Call on a copy that is to replace the node.
  void resume() noexcept {
    scheduled_wake = never;
    gauge_.move(id_, gauge_steps_);
  }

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
    books_.arrived(now, job.job_class);
    on_arrival(job, number, out);
    wake(now, out);
  }

  // For a protocol that works on many jobs at once. Each of the first two does what a series of
  // calls to `arrive` or `wake` would, or returns false and does nothing. There must be some jobs.

  bool arrive_all(const job_columns& jobs, const batch_setting& setting);
  /// Makes a job at each of the times but the last, which is when the next is due.
  virtual bool emit_all(std::span<const tick> /*times*/, const batch_setting& /*setting*/) {
    return false;
  }
  /// Null, or the times at which it will make jobs after `next_wake`.
  virtual const timetable* coming_jobs() const noexcept { return nullptr; }
  /// Only for a kind whose profile says that it is one.
  virtual void describe(passage& /*out*/) const {}
  void add_books(const ledger& side) { books_.merge(side); }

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

  // A large model does not fit in the cache. An engine calls these in turn, shortly before an
  // event.
  void prefetch_self() const noexcept { prefetch(this, 512); }
  void prefetch_parts() const noexcept {
    prefetch(outputs_);
    prefetch(next_record_);
    if (!routes_) return;
    prefetch(outputs_ + output_count_ - 1);
    prefetch(&routes_->index);
    prefetch(&routes_->bits[arrivals_ % batch_size]);
  }

  /// From now on, the observer is told of each visit. It must outlive the node.
  void report_to(observer& watching) noexcept { books_.report_to(watching); }

  /// Closes the books at `end`. Departures before `horizon` have happened.
  void finish(tick end, tick horizon, node_result& out);

  /// What the books would come to if the run ended at `end`, which must be its horizon.
  ledger::totals totals_at(tick end) const;

  virtual outstanding awaited() const noexcept { return {}; }

  std::uint64_t arrivals() const noexcept { return arrivals_; }
  std::uint64_t forwarded() const noexcept { return books_.forwarded(); }
  std::uint64_t digest() const noexcept { return digest_; }

  /// For the protocol: the time for which it has a wake-up in its queue.
  tick scheduled_wake = never;

 protected:
  node(const node&) = default;

  virtual void on_start(outbox& /*out*/) {}
  /// `number` counts the node's arrivals from 0, and picks the job's service and routing draws.
  virtual void on_arrival(const job_data& job, std::uint64_t number, outbox& out) = 0;
  /// A job has come back by a link to `name.release`.
  virtual void on_release(const job_data& /*job*/, outbox& /*out*/) {}
  /// Works out the batch's departures, and enters those that are past; or returns false.
  virtual bool on_batch(job_batch& /*batch*/) { return false; }
  /// Fires the earliest timer, which is due now, and sets `next_wake_` anew.
  virtual void on_wake(outbox& /*out*/) {}
  /// What is written here is the format of checkpoints.
  virtual void on_persist(archive& /*saved*/) {}
  /// Enters the visits that are not yet in the books.
  virtual void on_finish(tick /*end*/, tick /*horizon*/) {}

  /// Routes a job that leaves at `time`. Returns the number of messages that this made.
  [[gnu::always_inline]] std::uint32_t send(const job_data& job, std::uint64_t number, tick time,
                                            outbox& out) {
    departs_at(time);
    if (choice_ == route_choice::only) {
      post(*outputs_, 0, job, time, out);
    } else if (choice_ == route_choice::drawn) {
      const std::uint64_t bits = routing_bits(number);
      post(drawn_output(bits), bits, job, time, out);
    } else {
      return send_otherwise(job, number, time, out);
    }
    return 1;
  }

  /// Sends by one output, whatever the routing.
  void send_by(const output& via, const job_data& job, std::uint64_t number, tick time,
               outbox& out);

  job_batch open_batch(const job_columns& jobs, const batch_setting& setting,
                       std::uint64_t number) const;
  ledger& books_for(const job_batch& batch, const chunk& own);
  /// Routes a batch. It calls `prepare` for each chunk before it reads that chunk's jobs.
  void send_all(const job_batch& batch, const std::function<void(chunk)>& prepare);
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

  /// Enters a visit whose departure is known, whether or not that has come.
  void settle(const visit& stay, tick end, tick horizon) {
    stay.departs < horizon ? books_.left(stay) : books_.remains(stay, end);
  }

  job_data make_job(std::uint64_t number, std::uint32_t job_class) const;
  random_stream stream(purpose use) const noexcept { return {key_, use}; }
  const network& net() const noexcept { return net_; }
  node_id id() const noexcept { return id_; }

  tick next_wake_ = never;
  /// A FIFO server can begin nothing new before this.
  tick busy_until_ = 0;
  /// A hint: where the next arrival will be noted. Fetching from null would walk the page tables.
  const void* next_record_ = this;

 private:
  enum class route_choice : std::uint8_t { only, drawn, in_turn, every, nowhere };

  class batch_router;

  struct routing_cache {
    std::uint64_t index = ~std::uint64_t{0};
    batch<std::uint64_t> bits{};
  };

  std::uint64_t routing_bits(std::uint64_t number) {
    if (number / batch_size != routes_->index) [[unlikely]] {
      routes_->index = number / batch_size;
      stream(purpose::routing).bits(routes_->index * batch_size, routes_->bits);
    }
    return routes_->bits[number % batch_size];
  }

  /// A binary search with no branch to mispredict.
  const output& drawn_output(std::uint64_t bits) const noexcept {
    const output* first = outputs_;
    for (std::uint32_t count = output_count_; count > 1; count -= count / 2) {
      first += (count / 2) &
               (0U - static_cast<std::uint32_t>(first[count / 2 - 1].threshold <= bits >> 1U));
    }
    return *first;
  }

  /// Each copy picks its own member of a group.
  static std::uint64_t bits_of_copy(std::uint64_t bits, std::uint32_t branch) noexcept {
    return mix(bits + branch + 1);
  }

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
  const output* outputs_;
  std::shared_ptr<routing_cache> routes_;  ///< Copies can share a cache.
  std::uint32_t output_count_;
  std::uint32_t turn_ = 0;
  std::uint32_t copies_ = 0;
  std::uint32_t gauge_steps_ = 0;
  std::uint8_t gauge_shift_;
  bool takes_releases_;
  route_choice choice_ = route_choice::nowhere;
  node_id id_;
  const network& net_;
  job_gauge& gauge_;
  std::uint64_t key_;

 protected:
  ledger books_;
};

/// The base of a kind's node, which writes `copy` for it.
template <class Node>
class copyable_node : public node {
 public:
  using node::node;
  std::unique_ptr<node> copy() const final {
    return std::make_unique<Node>(static_cast<const Node&>(*this));
  }
};

}  // namespace tryst::sim::detail
