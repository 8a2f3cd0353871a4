// The synchronous method (Lubachevsky, 1989; Nicol, 1993). The processors agree on the earliest
// moment at which one could affect another, run up to it without waiting, and exchange jobs.
//
// Jobs and bounds travel in one exchange. So a bound cannot take account of the jobs that its
// sender is about to receive, and whoever sends those jobs allows for what they may cause.
//
// Where jobs flow one way, some processors cannot affect others. A processor that is holding up the
// window then runs a little beyond it, as far as those that can affect it allow.
#include <deque>

#include "protocols/blocking_log.hpp"
#include "protocols/border.hpp"
#include "protocols/costs.hpp"
#include "protocols/engine.hpp"
#include "protocols/hosting.hpp"
#include "protocols/processor_graph.hpp"
#include "protocols/protocol.hpp"

namespace tryst::sim::detail {
namespace {

/// What each processor tells the others, and what they make of it all together.
struct outlook {
  stamp bound = end_of_time;  ///< Nothing yet to be sent will arrive before this.
  tick next_event = never;
  tick last_event = 0;
  /// The events that it ran in the last round, or the most that any did.
  std::uint64_t events = 0;
  bool stopping = false;

  void combine(const outlook& other) noexcept {
    bound = std::min(bound, other.bound);
    next_event = std::min(next_event, other.next_event);
    last_event = std::max(last_event, other.last_event);
    events = std::max(events, other.events);
    stopping = stopping || other.stopping;
  }
};

struct letter {
  outlook news;
  std::vector<parcel> jobs;

  void persist(archive& saved) { saved(news, jobs); }

  noted_message noted(std::uint64_t round) const noexcept {
    return {message_type::job, news.bound.time, static_cast<std::uint32_t>(round), jobs.size()};
  }
};

struct exchange {
  explicit exchange(simulation& simulated)
      : run(simulated),
        size(simulated.places.processors),
        borders(find_borders(simulated)),
        flow(simulated.places, simulated.net),
        lookaheads(size, never) {
    // Nobody gets more than one round ahead, so with room for two letters no send ever blocks.
    for (std::size_t pair = 0; pair < std::size_t{size} * size; ++pair)
      ways.emplace_back(run, pair % size, links.emplace_back(2));
    if (recorder* log = run.recording()) log->add_all_wires(size, 2);
    for (const border& each : borders) {
      lookaheads[each.from] = std::min(lookaheads[each.from], each.least_lookahead());
    }
  }

  link<letter>& between(std::size_t from, std::size_t to) { return links[from * size + to]; }

  simulation& run;
  std::uint32_t size;
  std::vector<border> borders;
  processor_graph flow;
  std::vector<tick> lookaheads;  ///< By processor: from a job's entering to another's leaving.
  std::deque<link<letter>> links;
  std::vector<remote<letter>> ways;
};

class window_process {
 public:
  window_process(exchange& shared, std::uint32_t self)
      : shared_(shared),
        self_(self),
        events_(shared.run, self),
        sent_(shared.size),
        until_(shared.run.until) {}

  void run() {
    events_.start();
    for (outlook all = agree(); all.next_event < until_; all = agree()) {
      ++windows_;
      const bool holds_it_up = events_.next() <= all.bound;
      if (run_before(std::min(all.bound, stamp{until_, 0})) && holds_it_up) run_beyond(all);
      if (self_ == 0 && shared_.size > 1)
        shared_.run.report_overhead(overhead::windows, effort_of::meeting);
    }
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
      if (!stopping_ && shared_.run.stop_requested()) return false;
      yield();  // lets an error on another processor cancel this one
    }
    return true;
  }

  /// The others must catch up before the run can stop, so it goes only as far as the busiest of
  /// them can follow in a few slices.
  void run_beyond(const outlook& all) {
    if (upstream_ <= all.bound) return;
    lead_ = all.events < slice ? std::min(2 * lead_, last_tick) : std::max<tick>(lead_ / 2, 1);
    run_slice(std::min(upstream_, stamp{std::min(until_, bound_after(all.bound.time, lead_)), 0}));
  }

  std::size_t run_slice(stamp limit) {
    const std::size_t done = events_.run_before(limit, slice);
    ran_ += done;
    return done;
  }

  outlook agree() {
    outlook all = look_ahead();
    upstream_ = shared_.flow.leads(self_, self_) ? all.bound : end_of_time;
    send_letters(all);
    receive_letters(all);
    for (const std::uint32_t other : sent_nothing_) count_null(other, all.bound.time);
    sent_nothing_.clear();
    if (all.stopping && !std::exchange(stopping_, true))
      until_ = std::min(until_, all.last_event + 1);
    return all;
  }

  outlook look_ahead() {
    const stamp next = events_.next();
    outlook mine{end_of_time, next.time, events_.now(), std::exchange(ran_, 0),
                 shared_.run.stop_requested()};
    for (const border& each : shared_.borders) {
      if (each.from != self_) continue;
      mine.bound = std::min(mine.bound, each.promise(shared_.run, next, end_of_time));
      const tick onward = shared_.lookaheads[each.to];
      for (const parcel& job : events_.outgoing[each.to]) {
        const stamp arrives = job.arrival.when();
        mine.next_event = std::min(mine.next_event, arrives.time);
        mine.bound =
            std::min(mine.bound, onward == 0 ? just_after(arrives)
                                             : stamp{bound_after(arrives.time, onward), 0});
      }
    }
    return mine;
  }

  void send_letters(const outlook& mine) {
    for (std::uint32_t other = 0; other < shared_.size; ++other) {
      if (other == self_) continue;
      std::vector<parcel>& jobs = events_.outgoing[other];
      sent_[other].real_messages += jobs.size();
      if (jobs.empty()) sent_nothing_.push_back(other);
      letter written{mine, std::exchange(jobs, {})};
      note(act::send, self_, other, written.noted(windows_));
      if (shared_.run.is_here(other)) {
        link<letter>& to = shared_.between(self_, other);
        to.send(std::move(written));
        note_buffered(sent_[other], to.size());
      } else {
        shared_.ways[self_ * shared_.size + other].post(written);
      }
    }
    if (shared_.run.to_other_ranks != nullptr) yield();
  }

  /// A letter with no job is a null for the bound that all agree on.
  void count_null(std::uint32_t other, tick bound) {
    ++sent_[other].null_messages;
    if (!shared_.run.is_traced()) return;
    shared_.run.trace(processor_name(self_), processor_name(other), bound,
                      message_type::null_message, nullptr);
  }

  void receive_letters(outlook& all) {
    for (std::uint32_t other = 0; other < shared_.size; ++other) {
      if (other == self_) continue;
      link<letter>& from = shared_.between(other, self_);
      const bool blocks = from.size() == 0;
      const auto since = blocking_log::clock::now();
      if (blocks) note(act::wait_for_input, other, self_, {});
      letter received = from.receive();
      note(act::receive, other, self_, received.noted(windows_));
      if (blocks) blocking_.add(true, *blocking_.account_of(other), since);
      all.combine(received.news);
      if (shared_.flow.leads(other, self_)) upstream_ = std::min(upstream_, received.news.bound);
      events_.accept(received.jobs);
      // Its memory carries the next letter back.
      received.jobs.clear();
      events_.outgoing[other] = std::move(received.jobs);
    }
  }

  void note(act what, std::uint32_t from, std::uint32_t to, const noted_message& message) const {
    if (recorder* log = shared_.run.recording())
      log->note({what, self_, pair_index(from, to, shared_.size), message});
  }

  exchange& shared_;
  std::uint32_t self_;
  engine events_;
  std::vector<link_cost> sent_;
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

ending run_window(simulation& run) {
  exchange shared(run);
  return run_on_each_processor<window_process>(
      run, [&](std::uint32_t self) { return std::make_unique<window_process>(shared, self); });
}

}  // namespace tryst::sim::detail
