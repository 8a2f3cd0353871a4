// The synchronous method (Lubachevsky, 1989; Nicol, 1993). The processors agree on the earliest
// moment at which one could affect another, run up to it without waiting, and exchange jobs.
//
// Jobs and bounds travel in one exchange. So a bound cannot take account of the jobs that its
// sender is about to receive, and whoever sends those jobs allows for what they may cause.
//
// Where jobs flow one way, some processors cannot affect others. A processor that is holding up the
// window then runs a little beyond it, as far as those that can affect it allow.
#include <deque>

#include "engine/event_loop.hpp"
#include "lp/per_processor.hpp"
#include "partition/lookahead.hpp"
#include "protocols/registry.hpp"
#include "recording/blocking_log.hpp"
#include "recording/costs.hpp"
#include "transport/pipe.hpp"

namespace tryst::sim::detail {
namespace {

/// What each processor tells the others, and what they make of it all together.
struct lbts_report {
  stamp bound = end_of_time;  ///< Nothing yet to be sent will arrive before this.
  tick next_event = never;
  tick last_event = 0;
  /// The events that it ran in the last round, or the most that any did.
  std::uint64_t events = 0;
  bool stopping = false;

  void combine(const lbts_report& other) noexcept {
    bound = std::min(bound, other.bound);
    next_event = std::min(next_event, other.next_event);
    last_event = std::max(last_event, other.last_event);
    events = std::max(events, other.events);
    stopping = stopping || other.stopping;
  }
};

struct envelope {
  lbts_report news;
  /// No later envelope from its sender has an earlier job, whatever the sender has yet to receive.
  stamp promise;
  std::vector<job_message> jobs;

  void persist(archive& saved) { saved(news, promise, jobs); }

  noted_message noted(std::uint64_t round) const noexcept {
    tick first = never;
    for (const job_message& each : jobs) first = std::min(first, each.arrival.time);
    return {message_type::job, news.bound.time, static_cast<std::uint32_t>(round), jobs.size(),
            first};
  }
};

struct exchange {
  explicit exchange(const stretch& simulated)
      : run(simulated),
        size(simulated.hosts.places.processors),
        boundaries(find_boundaries(simulated.hosts.places, simulated.net)),
        lookaheads(size, never) {
    // Nobody gets more than one round ahead, so with room for two envelopes no send ever blocks.
    for (std::size_t pair = 0; pair < std::size_t{size} * size; ++pair)
      ways.emplace_back(run.hosts, pair % size, links.emplace_back(2));
    if (recorder* log = run.watch.recording()) log->add_all_wires(size, 2, run.net.size());
    for (const boundary& each : boundaries) {
      lookaheads[each.from] = std::min(lookaheads[each.from], each.least_lookahead());
    }
  }

  link<envelope>& between(std::size_t from, std::size_t to) { return links[from * size + to]; }

  const stretch& run;
  std::uint32_t size;
  std::vector<boundary> boundaries;
  std::vector<tick> lookaheads;  ///< By processor: from a job's entering to another's leaving.
  std::deque<link<envelope>> links;
  std::vector<remote<envelope>> ways;
};

class window_process {
 public:
  window_process(exchange& shared, std::uint32_t self)
      : shared_(shared),
        self_(self),
        events_(shared.run.nodes_of(self), shared.run.watch, event_order::any),
        sent_(shared.size),
        feeds_(shared.size),
        until_(shared.run.until),
        upstream_(end_of_time) {
    for (const boundary& each : shared.boundaries) {
      if (each.to != self) continue;
      feeds_[each.from] = true;
      upstream_ = {shared.run.from};
    }
  }

  void run() {
    events_.start();
    for (lbts_report all = agree(); all.next_event < until_; all = agree()) {
      ++windows_;
      if (recorder* log = shared_.run.watch.recording()) {
        const noted_message bounds{.time = std::min(all.bound.time, until_),
                                   .first = std::min(all.next_event, all.bound.time)};
        log->note({act::open_window, self_, none, bounds, windows_});
      }
      const bool holds_it_up = events_.next() <= all.bound;
      if (run_before(std::min(all.bound, stamp{until_, 0})) && holds_it_up) run_beyond(all);
      if (self_ == 0 && shared_.size > 1)
        shared_.run.watch.report_overhead(overhead::windows, effort_of::meeting);
    }
    if (recorder* log = shared_.run.watch.recording()) log->note({act::finish, self_});
  }

  void report(ending& end) {
    end.horizon = until_;
    end.status = until_ < shared_.run.until ? status::interrupted : status::finished;
    end.sync.windows = windows_;
    end.sync.processes.push_back(blocking_.report(self_, processor_name));
    add_links_from(end.sync, self_, sent_, 2);
  }

 private:
  static constexpr std::size_t slice = 4096;

  /// Returns false if a request to stop cut it short.
  bool run_before(stamp limit) {
    while (run_slice(limit) == slice) {
      if (!stopping_ && shared_.run.watch.stop_requested()) return false;
      yield();  // lets an error on another processor cancel this one
    }
    return true;
  }

  /// The others must catch up before the run can stop, so it goes only as far as the busiest of
  /// them can follow in a few slices.
  void run_beyond(const lbts_report& all) {
    if (upstream_ <= all.bound) return;
    lead_ = all.events < slice ? std::min(2 * lead_, last_tick) : std::max<tick>(lead_ / 2, 1);
    const stamp limit =
        std::min(upstream_, stamp{std::min(until_, bound_after(all.bound.time, lead_)), 0});
    if (recorder* log = shared_.run.watch.recording(); log != nullptr && events_.next() < limit)
      log->note({act::run_beyond, self_, none, {.time = limit.time}});
    run_slice(limit);
  }

  std::size_t run_slice(stamp limit) {
    const std::size_t done = events_.run_before(limit, slice);
    ran_ += done;
    return done;
  }

  lbts_report agree() {
    lbts_report all = look_ahead();
    send_envelopes(all);
    receive_envelopes(all);
    upstream_ = std::max(upstream_, all.bound);
    for (const std::uint32_t other : sent_nothing_) count_null(other, all.bound.time);
    sent_nothing_.clear();
    if (all.stopping && !std::exchange(stopping_, true))
      until_ = std::min(until_, all.last_event + 1);
    return all;
  }

  lbts_report look_ahead() {
    const stamp next = events_.next();
    lbts_report mine{end_of_time, next.time, events_.now(), std::exchange(ran_, 0),
                     shared_.run.watch.stop_requested()};
    for (const boundary& each : shared_.boundaries) {
      if (each.from != self_) continue;
      mine.bound = std::min(mine.bound, each.lower_bound(events_.nodes(), next, end_of_time));
      const tick onward = shared_.lookaheads[each.to];
      for (const job_message& job : events_.outgoing[each.to]) {
        const stamp arrives = job.arrival.when();
        mine.next_event = std::min(mine.next_event, arrives.time);
        mine.bound =
            std::min(mine.bound, onward == 0 ? just_after(arrives)
                                             : stamp{bound_after(arrives.time, onward), 0});
      }
    }
    return mine;
  }

  void send_envelopes(const lbts_report& mine) {
    for (std::uint32_t other = 0; other < shared_.size; ++other) {
      if (other == self_) continue;
      std::vector<job_message>& jobs = events_.outgoing[other];
      sent_[other].real_messages += jobs.size();
      if (jobs.empty()) sent_nothing_.push_back(other);
      envelope written{mine, std::min(mine.bound, upstream_), std::exchange(jobs, {})};
      note(act::send, self_, other, written);
      if (shared_.run.hosts.is_here(other)) {
        link<envelope>& to = shared_.between(self_, other);
        to.send(std::move(written));
        note_buffered(sent_[other], to.size());
      } else {
        shared_.ways[self_ * shared_.size + other].post(written);
      }
    }
    if (shared_.run.hosts.to_other_ranks() != nullptr) yield();
  }

  /// An envelope with no job is a null for the bound that all agree on.
  void count_null(std::uint32_t other, tick bound) {
    ++sent_[other].null_messages;
    if (!shared_.run.watch.is_traced()) return;
    shared_.run.watch.trace(processor_name(self_), processor_name(other), bound,
                            message_type::null_message, nullptr);
  }

  void receive_envelopes(lbts_report& all) {
    upstream_ = end_of_time;
    for (std::uint32_t other = 0; other < shared_.size; ++other) {
      if (other == self_) continue;
      link<envelope>& from = shared_.between(other, self_);
      const bool blocks = from.size() == 0;
      const auto since = blocking_log::clock::now();
      if (blocks) note(act::wait_for_input, other, self_, {});
      envelope received = from.receive();
      note(act::receive, other, self_, received);
      if (blocks) blocking_.add(true, *blocking_.account_of(other), since);
      all.combine(received.news);
      if (feeds_[other]) upstream_ = std::min(upstream_, received.promise);
      events_.accept(received.jobs);
      // Its memory carries the next envelope back.
      received.jobs.clear();
      events_.outgoing[other] = std::move(received.jobs);
    }
  }

  void note(act what, std::uint32_t from, std::uint32_t to, const envelope& about) const {
    recorder* const log = shared_.run.watch.recording();
    if (log == nullptr) return;
    for (std::size_t index = 0; index < about.jobs.size() && what == act::send; ++index) {
      const job_message& each = about.jobs[index];
      shared_.run.watch.note_event(act::post, each.arrival, each.job.id, each.job.id);
    }
    log->note({what, self_, pair_index(from, to, shared_.size), about.noted(windows_)});
  }

  exchange& shared_;
  std::uint32_t self_;
  event_loop events_;
  std::vector<link_cost> sent_;
  std::vector<bool> feeds_;
  std::vector<std::uint32_t> sent_nothing_;
  blocking_log blocking_;
  tick until_;
  /// The least bound of the processors that can affect this one.
  stamp upstream_;
  /// How far beyond a window it may run.
  tick lead_ = 1;
  std::uint64_t ran_ = 0;
  std::uint64_t windows_ = 0;
  bool stopping_ = false;
};

}  // namespace

ending run_window(const stretch& run) {
  exchange shared(run);
  return run_on_each_processor<window_process>(run.hosts, [&](std::uint32_t self) {
    return std::make_unique<window_process>(shared, self);
  });
}

}  // namespace tryst::sim::detail
