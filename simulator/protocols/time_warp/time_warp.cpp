// One process for each processor: it runs events, trades envelopes, and takes part in finding GVT.
#include <set>

#include "lp/per_processor.hpp"
#include "partition/cut_links.hpp"
#include "protocols/registry.hpp"
#include "protocols/time_warp/epochs.hpp"
#include "protocols/time_warp/optimistic_loop.hpp"
#include "protocols/time_warp/throttle.hpp"
#include "recording/blocking_log.hpp"
#include "recording/costs.hpp"
#include "transport/job_archive.hpp"
#include "transport/pipe.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::size_t inbox_size = 32;

/// It cannot be copied, so that a guard which offers it takes it only if it is chosen.
struct envelope {
  struct no_copy {
    no_copy() = default;
    no_copy(no_copy&&) = default;
    no_copy& operator=(no_copy&&) = default;
  };

  std::uint32_t from;
  std::uint32_t serial;
  message_batch batch;

  /// Within a rank.
  gvt_news news;
  /// Between ranks.
  std::uint32_t colour = 0;
  no_copy only_moves{};

  void persist(archive& saved) {
    saved(from, serial, colour, batch.anti_messages);
    persist_jobs(saved, batch.jobs);
  }

  noted_message noted() const noexcept {
    const tick first = batch.earliest().time;
    return {batch.anti_messages.empty() ? message_type::job : message_type::anti_message, first,
            serial, batch.jobs.size() | batch.anti_messages.size() << 32U, first};
  }
};

/// What the processors of a rank have in common.
struct time_warp_wiring {
  explicit time_warp_wiring(const stretch& run) : first(run.hosts.first_here()) {
    const std::uint32_t count = run.hosts.count_here();
    while (inboxes.size() < count) inboxes.emplace_back(inbox_size);
    if (recorder* log = run.watch.recording())
      log->add_all_wires(count, inbox_size, run.net.size());
    far_receivers.resize(count);
    gateway* const abroad = run.hosts.to_other_ranks();
    if (abroad == nullptr) return;
    for (std::uint32_t place = 0; place < count; ++place)
      abroad->open<envelope>(address_of(0, first + place), inboxes[place]);
    among_ranks = &abroad->hold_rounds(count);
    const cut_links cut(run.hosts.places, run.net, first, first + count);
    for (const auto& [from, receivers] : cut.receivers()) {
      for (const std::uint32_t to : receivers) {
        if (!run.hosts.is_here(to)) far_receivers[from - first].insert(to);
      }
    }
  }

  std::uint32_t first;
  // Each is by place on the rank.
  std::deque<link<envelope>> inboxes;
  std::vector<std::set<std::uint32_t>> far_receivers;
  /// Null if there is one rank.
  rank_rounds* among_ranks = nullptr;
};

class time_warp_process {
 public:
  time_warp_process(const stretch& run, time_warp_wiring& shared, std::uint32_t self)
      : run_(run),
        shared_(shared),
        inbox_(shared.inboxes[self - shared.first]),
        size_(run.hosts.places.processors),
        self_(self),
        events_(run, self),
        pace_(run.net, size_, run.hosts.count_here()),
        rounds_(run.hosts.count_here()),
        until_(run.until) {
    std::set<std::uint32_t> others = shared.far_receivers[self - shared.first];
    for (std::uint32_t place = 0; place < shared.inboxes.size(); ++place)
      others.insert(shared.first + place);
    others.erase(self);
    for (const std::uint32_t other : others) {
      receivers_.push_back(
          {other, &events_.outgoing[other],
           run.hosts.is_here(other) ? &shared.inboxes[other - shared.first] : nullptr});
    }
  }

  void run() {
    events_.start();
    while (events_.past.gvt().time < until_) {
      read_envelopes();
      const bool worked = work();
      const bool spoke = write_envelopes(!worked || pace_.wants_round() || epochs_.is_seeking());
      if (!take_outcome() && !worked && !spoke) await_envelope();
      // A reduction moves on only while the gateway looks at it.
      if (awaits_ranks_ && self_ == shared_.first) run_.hosts.to_other_ranks()->nudge();
      yield();
    }
    events_.finish();
    if (recorder* log = run_.watch.recording()) log->note({act::finish, self_});
  }

  void report(ending& end) {
    end.horizon = until_;
    end.status = until_ < run_.until ? status::interrupted : status::finished;
    end.sync.processes.push_back(blocking_.report(self_, processor_name));
    end.sync.rollbacks += events_.rollbacks;
    events_.cost.states_saved = events_.past.states_saved;
    end.sync.optimism = events_.cost;
    for (const batch_receiver& each : receivers_)
      add_link(end.sync, each.sent, self_, each.processor, inbox_size);
  }

 private:
  struct batch_receiver {
    std::uint32_t processor;
    message_batch* batch;
    /// Null if it is on another rank.
    link<envelope>* inbox;
    link_cost sent{};
  };

  bool work() {
    const stamp limit =
        std::min(crowded_rounds_ > 0 ? just_after(events_.past.gvt())
                                     : pace_.limit(events_.past.gvt(), events_.past.bytes()),
                 stamp{until_, 0});
    events_.past.save_every = pace_.save_every();
    const std::size_t done = events_.run_before(limit, pace_.slice(events_.past.bytes()));
    if (events_.next() >= limit && events_.next().time < until_) pace_.held_back();
    pace_.ran(events_.now(),
              {events_.cost.executed, events_.cost.undone, events_.rollbacks, events_.waste});
    events_.cost.peak_bytes =
        std::max<std::uint64_t>(events_.cost.peak_bytes, events_.past.bytes());
    return done > 0;
  }

  /// Returns whether there was anything to say.
  bool write_envelopes(bool wants_round) {
    stamp sending = end_of_time;
    for (const batch_receiver& each : receivers_)
      sending = std::min(sending, each.batch->earliest());
    const gvt_news news = speak(wants_round, sending);
    for (batch_receiver& each : receivers_) {
      if (!each.batch->empty() || (each.inbox != nullptr && !news.empty())) send(each, news);
    }
    // They were put aside so that none could change what the news has just summed up.
    const bool any_unread = !unread_.empty();
    for (envelope& each : std::exchange(unread_, {})) read(each);
    return !news.empty() || any_unread;
  }

  gvt_news speak(bool wants_round, stamp sending) {
    gvt_report own{events_.next(), run_.watch.stop_requested(), events_.is_crowded()};
    if (shared_.among_ranks != nullptr) {
      epochs_.note_sending(sending);
      if (awaits_ranks_) return {};
      if (rounds_.is_about_to_report(wants_round)) epochs_.complete(own, sending);
    }
    return rounds_.speak(wants_round, sending, own);
  }

  /// Returns whether a round has ended, on this rank or among all.
  bool take_outcome() {
    if (awaits_ranks_) {
      if (outcomes().size() == 0) return false;
      conclude(outcomes().receive());
      return true;
    }
    const std::optional<gvt_report> of_rank = rounds_.conclude();
    if (!of_rank) return false;
    if (shared_.among_ranks == nullptr) return commit(*of_rank), true;
    if (self_ == shared_.first) shared_.among_ranks->cast(epochs::ballot_for(*of_rank));
    return awaits_ranks_ = true;
  }

  link<ballot>& outcomes() const noexcept {
    return shared_.among_ranks->outcomes(self_ - shared_.first);
  }

  void conclude(const ballot& all) {
    awaits_ranks_ = false;
    if (const std::optional<gvt_report> outcome = epochs_.conclude(all)) commit(*outcome);
  }

  /// Two processors that each waited only to send to the other would deadlock.
  void send(batch_receiver& to, const gvt_news& news) {
    envelope written{self_, ++envelopes_, std::exchange(*to.batch, std::exchange(spare_, {})),
                     news};
    to.sent.real_messages += written.batch.jobs.size();
    note(act::send, written, to.processor);
    if (to.inbox == nullptr) {
      written.colour = epochs_.count_sent();
      return remote<envelope>(run_.hosts, to.processor, address_of(0, to.processor)).post(written);
    }
    // NOLINTNEXTLINE(bugprone-use-after-move): only on success
    while (!to.inbox->try_send(std::move(written))) {
      const auto since = blocking_log::clock::now();
      const bool has_gone = pri_alt(
          on_receive(inbox_,
                     [this](envelope came) { return unread_.push_back(std::move(came)), false; }),
          on_send(*to.inbox, written, [] { return true; }));
      blocking_.add(false, *blocking_.account_of(to.processor), since);
      if (has_gone) break;
    }
    note_buffered(to.sent, to.inbox->size());
  }

  void read_envelopes() {
    for (std::size_t left = inbox_.size(); left > 0; --left) {
      envelope came = inbox_.receive();
      read(came);
    }
  }

  void await_envelope() {
    const auto since = blocking_log::clock::now();
    if (recorder* log = run_.watch.recording();
        log != nullptr &&
        std::exchange(waited_at_, events_.cost.executed) != events_.cost.executed) {
      log->note({act::wait_for_gvt, self_});
    }
    const auto on_envelope = [&](envelope came) {
      blocking_.add(true, *blocking_.account_of(came.from), since);
      read(came);
    };
    if (!awaits_ranks_) return on_envelope(inbox_.receive());
    pri_alt(on_receive(inbox_, on_envelope), on_receive(outcomes(), [&](const ballot& all) {
              blocking_.add(true, blocking_.account_of_all(), since);
              conclude(all);
            }));
  }

  void read(envelope& came) {
    note(act::receive, came, self_);
    events_.accept(came.batch);
    run_.hosts.is_here(came.from) ? rounds_.hear(came.news) : epochs_.count_received(came.colour);
    // Its memory carries the next envelope out.
    spare_.jobs = std::move(came.batch.jobs);
    spare_.jobs.clear();
  }

  void commit(const gvt_report& outcome) {
    ++events_.cost.gvt_rounds;
    if (recorder* log = run_.watch.recording();
        log != nullptr && outcome.least.time > events_.past.gvt().time) {
      log->note({act::commit, self_, none, {.time = outcome.least.time}});
    }
    events_.past.commit(std::min(outcome.least, stamp{until_, 0}));
    pace_.on_round(outcome.least);
    events_.past.collect_fossils(pace_.is_short_of_memory(events_.past.bytes()));
    if (outcome.stopping && outcome.least.time < until_ - 1) {
      until_ = outcome.least.time + 1;
      events_.undo_from({until_, 0});
    } else if (outcome.least.time < until_) {
      make_room(outcome);
    }
    const std::uint64_t newly_wasted = events_.waste - std::exchange(wasted_, events_.waste);
    run_.watch.report_overhead(overhead::rollbacks,
                               effort_of::meeting / size_ + effort_of::event * newly_wasted);
    const std::uint64_t standing = events_.cost.executed - events_.cost.undone;
    if (standing > reported_ + 16384)
      run_.watch.report_progress(events_.now(), standing - std::exchange(reported_, standing));
  }

  void make_room(const gvt_report& outcome) {
    // Too many jobs are an error only if they remain once everyone has undone all that is not
    // certain. The first round tells all to do that, and the second carries their anti-messages.
    crowded_rounds_ = outcome.crowded ? crowded_rounds_ + 1 : 0;
    if (crowded_rounds_ == 1) events_.undo_from(just_after(outcome.least));
    if (crowded_rounds_ > 2 && events_.is_crowded()) events_.overflow();
    // Work far ahead must not keep the credit or the memory that earlier events need. This is
    // Jefferson's cancelback (1990).
    if (const stamp next = events_.next();
        pace_.is_choked_by_work_after(next.time, events_.past.bytes())) {
      events_.undo_from({next.time + 1, 0});
    }
  }

  void note(act what, const envelope& about, std::uint32_t to) const {
    if (recorder* log = run_.watch.recording(); log != nullptr && !about.batch.empty()) {
      log->note({what, self_, pair_index(about.from, to, size_), about.noted()});
    }
  }

  const stretch& run_;
  time_warp_wiring& shared_;
  link<envelope>& inbox_;
  std::uint32_t size_;
  std::uint32_t self_;
  optimistic_loop events_;
  throttle pace_;
  gvt_rounds rounds_;
  epochs epochs_;
  /// Its rank has ended a round, and the reduction over all the ranks has not.
  bool awaits_ranks_ = false;
  std::vector<batch_receiver> receivers_;
  blocking_log blocking_;
  tick until_;
  std::vector<envelope> unread_;
  message_batch spare_;
  std::uint32_t envelopes_ = 0;
  std::uint64_t crowded_rounds_ = 0;
  std::uint64_t reported_ = 0;
  std::uint64_t wasted_ = 0;
  std::uint64_t waited_at_ = 0;
};

/// The jobs that the nodes start with are certain, and are all made before any could be counted.
void require_room_for_first_jobs(const stretch& run) {
  std::uint64_t jobs = 0;
  for (std::uint32_t place = 0; place < run.hosts.count_here(); ++place) {
    for (const node_id id : run.processes.nodes_of(run.hosts.first_here() + place)) {
      const std::uint64_t own = run.net.facts(id).initial_jobs;
      jobs += std::min<std::uint64_t>(own, run.gauge.most_on_links() + 1);
      if (jobs > run.gauge.most_on_links())
        run.gauge.overflow("at '" + run.net.name_of(id) + "'", own, 0);
    }
  }
}

}  // namespace

ending run_time_warp(const stretch& run) {
  if (run.from == 0 && run.until > 0)
    together(run.hosts.ranks, [&] { require_room_for_first_jobs(run); });
  run.gauge.is_left_to_protocol = true;
  time_warp_wiring shared(run);
  return run_on_each_processor<time_warp_process>(run.hosts, [&](std::uint32_t self) {
    return std::make_unique<time_warp_process>(run, shared, self);
  });
}

std::vector<problem> obstacles_to_time_warp(const network& net) {
  for (node_id id = 0; id < net.size(); ++id) {
    if (net.facts(id).can_be_copied) continue;
    return {{"time-warp cannot run '" + net.name_of(id) +
                 "': it is a process, and a stack cannot be copied for a rollback; choose another "
                 "protocol, or write the node with sim::custom",
             id}};
  }
  return {};
}

}  // namespace tryst::sim::detail
