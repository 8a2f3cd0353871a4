// The synchronous method (Lubachevsky, 1989; Nicol, 1993). The processors agree on the earliest
// moment at which one could affect another, run up to it without waiting, and exchange jobs.
//
// Jobs and bounds travel in one exchange. So a bound cannot take account of the jobs that its
// sender is about to receive, and whoever sends those jobs allows for what they may cause.
//
// Each processor sends an envelope to the others of its rank, and to those of other ranks that its
// links lead to. One reduction then combines the bounds of all the ranks.
//
// Where jobs flow one way, some processors cannot affect others. A processor that is holding up the
// window then runs a little beyond it, as far as those that can affect it allow.
#include <deque>
#include <map>

#include "engine/event_loop.hpp"
#include "lp/per_processor.hpp"
#include "partition/lookahead.hpp"
#include "protocols/registry.hpp"
#include "recording/blocking_log.hpp"
#include "recording/costs.hpp"
#include "transport/job_archive.hpp"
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

  ballot as_ballot() const noexcept {
    return {0,
            bound,
            {never - next_event, last_event, static_cast<std::int64_t>(events), stopping ? 1 : 0}};
  }
  static lbts_report from(const ballot& all) noexcept {
    return {all.least, never - all.greatest[0], all.greatest[1],
            static_cast<std::uint64_t>(all.greatest[2]), all.greatest[3] != 0};
  }
};

struct envelope {
  lbts_report news;
  /// No later envelope from its sender has an earlier job, whatever the sender has yet to receive.
  stamp promise;
  std::vector<job_message> jobs;

  void persist(archive& saved) {
    saved(news, promise);
    persist_jobs(saved, jobs);
  }

  noted_message noted(std::uint64_t round) const noexcept {
    tick first = never;
    for (const job_message& each : jobs) first = std::min(first, each.arrival.time);
    return {message_type::job, news.bound.time, static_cast<std::uint32_t>(round), jobs.size(),
            first};
  }
};

/// What the processors of a rank have in common.
struct window_wiring {
  // Nobody gets more than one round ahead, so with this much room no send ever blocks.
  static constexpr std::size_t capacity = 2;

  explicit window_wiring(const stretch& simulated)
      : run(simulated),
        first(run.hosts.first_here()),
        count(run.hosts.count_here()),
        neighbours(find_neighbourhood(run.hosts.places, run.net, run.processes, run.hosts.ranks)) {
    while (within_rank.size() < std::size_t{count} * count) within_rank.emplace_back(capacity);
    if (recorder* log = run.watch.recording()) log->add_all_wires(count, capacity, run.net.size());
    gateway* const abroad = run.hosts.to_other_ranks();
    if (abroad == nullptr) return;
    for (const inlet& each : neighbours.inward) {
      if (run.hosts.is_here(each.from)) continue;
      const gateway::address at = address_of(0, each.from, each.to);
      abroad->open<envelope>(at, from_afar.try_emplace(at, capacity).first->second);
    }
    rank_rounds& held = abroad->hold_rounds(count);
    // If every processor hears from every other, the envelopes already carry all the bounds.
    const std::size_t pairs = std::size_t{count} * (run.hosts.places.processors - count);
    if (greatest(run.hosts.ranks, from_afar.size() < pairs)) among_ranks = &held;
  }

  /// To a processor of this rank.
  link<envelope>& between(std::uint32_t from, std::uint32_t to) {
    return run.hosts.is_here(from) ? within_rank[(from - first) * count + (to - first)]
                                   : from_afar.at(address_of(0, from, to));
  }

  const stretch& run;
  std::uint32_t first;
  std::uint32_t count;
  neighbourhood neighbours;
  std::deque<link<envelope>> within_rank;
  std::map<gateway::address, link<envelope>> from_afar;
  /// Null if no reduction is needed.
  rank_rounds* among_ranks = nullptr;
};

class window_process {
 public:
  window_process(window_wiring& shared, std::uint32_t self)
      : shared_(shared),
        self_(self),
        events_(shared.run.nodes_of(self), shared.run.watch, event_order::any),
        until_(shared.run.until) {
    std::map<std::uint32_t, const boundary*> receivers;
    std::map<std::uint32_t, bool> senders;
    for (std::uint32_t other = shared.first; other < shared.first + shared.count; ++other) {
      if (other == self) continue;
      receivers[other] = nullptr;
      senders[other] = false;
    }
    for (const boundary& each : shared.neighbours.outward) {
      if (each.from == self) receivers[each.to] = &each;
    }
    for (const inlet& each : shared.neighbours.inward) {
      if (each.to != self) continue;
      senders[each.from] = true;
      upstream_ = {shared.run.from};
    }
    for (const auto& [other, links] : receivers) {
      receivers_.push_back(
          {other, links, &events_.outgoing[other],
           shared.run.hosts.is_here(other) ? &shared.between(self, other) : nullptr});
    }
    for (const auto& [other, has_links] : senders) {
      const bool is_near = shared.run.hosts.is_here(other);
      (is_near ? near_senders_ : far_senders_)
          .push_back({other, has_links, &shared.between(other, self),
                      is_near ? &events_.outgoing[other] : nullptr});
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
      if (self_ == 0 && shared_.run.hosts.places.processors > 1)
        shared_.run.watch.report_overhead(overhead::windows, effort_of::meeting);
    }
    if (recorder* log = shared_.run.watch.recording()) log->note({act::finish, self_});
  }

  void report(ending& end) {
    end.horizon = until_;
    end.status = until_ < shared_.run.until ? status::interrupted : status::finished;
    end.sync.windows = windows_;
    end.sync.processes.push_back(blocking_.report(self_, processor_name));
    for (const envelope_receiver& each : receivers_)
      add_link(end.sync, each.sent, self_, each.processor, window_wiring::capacity);
  }

 private:
  static constexpr std::size_t slice = 4096;

  struct envelope_receiver {
    std::uint32_t processor;
    /// Null if no link leads there.
    const boundary* links;
    std::vector<job_message>* jobs;
    /// Null if it is on another rank.
    link<envelope>* way;
    link_cost sent{};
    bool got_no_job = false;
  };

  struct envelope_sender {
    std::uint32_t processor;
    bool has_links;
    link<envelope>* way;
    /// The jobs for it, if it is on this rank.
    std::vector<job_message>* jobs_back;
  };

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
    upstream_ = end_of_time;
    receive_envelopes(near_senders_, all);
    rank_rounds* const among_ranks = shared_.among_ranks;
    if (among_ranks != nullptr && self_ == shared_.first) {
      among_ranks->cast(all.as_ballot());
      shared_.run.hosts.to_other_ranks()->nudge();
    }
    receive_envelopes(far_senders_, all);
    if (among_ranks != nullptr) all = await_outcome(among_ranks->outcomes(self_ - shared_.first));
    upstream_ = std::max(upstream_, all.bound);
    for (envelope_receiver& each : receivers_) {
      if (each.got_no_job) count_null(each, all.bound.time);
    }
    if (all.stopping && !std::exchange(stopping_, true))
      until_ = std::min(until_, all.last_event + 1);
    return all;
  }

  lbts_report look_ahead() {
    const stamp next = events_.next();
    lbts_report mine{end_of_time, next.time, events_.now(), std::exchange(ran_, 0),
                     shared_.run.watch.stop_requested()};
    for (const envelope_receiver& each : receivers_) {
      if (each.links == nullptr) continue;
      mine.bound =
          std::min(mine.bound, each.links->lower_bound(events_.nodes(), next, end_of_time));
      const tick onward = each.links->onward;
      for (const job_message& job : *each.jobs) {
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
    for (envelope_receiver& to : receivers_) {
      to.sent.real_messages += to.jobs->size();
      to.got_no_job = to.jobs->empty();
      envelope written{mine, std::min(mine.bound, upstream_), std::exchange(*to.jobs, {})};
      note(act::send, self_, to.processor, written);
      if (to.way != nullptr) {
        to.way->send(std::move(written));
        note_buffered(to.sent, to.way->size());
      } else {
        remote<envelope>(shared_.run.hosts, to.processor, address_of(0, self_, to.processor))
            .post(written);
        reuse(written, *to.jobs);
      }
    }
    if (shared_.run.hosts.to_other_ranks() != nullptr) yield();
  }

  /// The memory of an envelope that has been read carries the next one.
  static void reuse(envelope& read, std::vector<job_message>& next) noexcept {
    read.jobs.clear();
    next = std::move(read.jobs);
  }

  /// An envelope with no job is a null for the bound that all agree on.
  void count_null(envelope_receiver& to, tick bound) {
    ++to.sent.null_messages;
    if (!shared_.run.watch.is_traced()) return;
    shared_.run.watch.trace(processor_name(self_), processor_name(to.processor), bound,
                            message_type::null_message, nullptr);
  }

  void receive_envelopes(const std::vector<envelope_sender>& senders, lbts_report& all) {
    for (const envelope_sender& from : senders) {
      const bool blocks = from.way->size() == 0;
      const auto since = blocking_log::clock::now();
      if (blocks) note(act::wait_for_input, from.processor, self_, {});
      envelope received = from.way->receive();
      note(act::receive, from.processor, self_, received);
      if (blocks) blocking_.add(true, *blocking_.account_of(from.processor), since);
      all.combine(received.news);
      if (from.has_links) upstream_ = std::min(upstream_, received.promise);
      events_.accept(received.jobs);
      if (from.jobs_back != nullptr) reuse(received, *from.jobs_back);
    }
  }

  lbts_report await_outcome(link<ballot>& outcomes) {
    const bool blocks = outcomes.size() == 0;
    const auto since = blocking_log::clock::now();
    const ballot all = outcomes.receive();
    if (blocks) blocking_.add(true, blocking_.account_of_all(), since);
    return lbts_report::from(all);
  }

  void note(act what, std::uint32_t from, std::uint32_t to, const envelope& about) const {
    recorder* const log = shared_.run.watch.recording();
    if (log == nullptr) return;
    for (std::size_t index = 0; index < about.jobs.size() && what == act::send; ++index) {
      const job_message& each = about.jobs[index];
      shared_.run.watch.note_event(act::post, each.arrival, each.job.id, each.job.id);
    }
    log->note({what, self_, pair_index(from, to, shared_.count), about.noted(windows_)});
  }

  window_wiring& shared_;
  std::uint32_t self_;
  event_loop events_;
  std::vector<envelope_receiver> receivers_;
  std::vector<envelope_sender> near_senders_;
  std::vector<envelope_sender> far_senders_;
  blocking_log blocking_;
  tick until_;
  /// No job that has yet to be sent to it is earlier.
  stamp upstream_ = end_of_time;
  /// How far beyond a window it may run.
  tick lead_ = 1;
  std::uint64_t ran_ = 0;
  std::uint64_t windows_ = 0;
  bool stopping_ = false;
};

}  // namespace

ending run_window(const stretch& run) {
  window_wiring shared(run);
  return run_on_each_processor<window_process>(run.hosts, [&](std::uint32_t self) {
    return std::make_unique<window_process>(shared, self);
  });
}

}  // namespace tryst::sim::detail
