// The general path of every wait on channels, timers and descriptors.
//
// A selection locks all its links, tries its offers, and queues them if none can be carried out.
// Nobody can see an offer before the unlock, so an ALT never matches itself, and of two ALTs that
// offer each other a match, the second to lock finds the first.
#include <algorithm>
#include <mutex>
#include <optional>
#include <span>
#include <tryst/detail/alternatives.hpp>
#include <tryst/detail/share.hpp>

#include "domain.hpp"
#include "far_side.hpp"
#include "guest.hpp"
#include "host_loop.hpp"
#include "link_locks.hpp"
#include "misuse.hpp"
#include "poller.hpp"
#include "trace.hpp"
#include "wiring.hpp"

namespace tryst::detail {
namespace {

usage_error destroyed_error(site where) {
  return misuse(where, "the channel was destroyed while this process was waiting on it");
}

/// Ends a wait that was to be repeated on a channel since destroyed. That is no error in a
/// cancelled process, whose channels may be unwound along with it.
outcome give_up_lost_channel(scheduler* here, site where) {
  if (here != nullptr && patience(*here) != never) return outcome::given_up;
  throw destroyed_error(where);
}

bool is_plain_exchange(const offer& each) noexcept {
  return each.kind == action::send || each.kind == action::receive;
}

bool is_rendezvous_afar(const offer& each) noexcept {
  return each.kind == action::send && each.target->afar() != nullptr &&
         each.target->capacity() == 0;
}

/// Ends an operation that needed no wait. A send that met an extended rendezvous waits even so.
void finish_at_once(const offer& chosen, scheduler& here) {
  if (chosen.kind != action::send || !chosen.owner->must_stay) return here.spend();
  wait_note note;
  note.where = chosen.where;
  here.running->exposed = false;
  here.block(note);
}

/// The way from `make` to `block` is inline, because each return after a switch is mispredicted.
class selection {
 public:
  /// `here` is null for a guest.
  selection(std::span<offer> offers, preference prefer, process_base& self, scheduler* here)
      : offers_(offers), prefer_(prefer), self_(self), here_(here) {}

  /// Only a run on several ranks pays for the look at links to them.
  template <bool OnRanks = false>
  [[gnu::always_inline]] choice make() {
    for (duration round_trip{};;) {
      if (here_ != nullptr) patience_ = patience(*here_);
      survey();
      const bool meets_afar = OnRanks && std::ranges::any_of(offers_, is_rendezvous_afar);
      const choice made = meets_afar ? choose_afar(round_trip) : try_or_wait();
      if (made.result == outcome::destroyed) throw destroyed_error(made.chosen->where);
      if (made.result != outcome::retry && made.result != outcome::cancelled) return made;
      if (lost_a_channel_) return {nullptr, give_up_lost_channel(here_, offers_[0].where)};
    }
  }

 private:
  /// Lists, in the offers' `order` fields, those that may need no wait.
  void survey() {
    bool any = false;
    std::size_t candidates = events_ = 0;
    for (std::uint32_t index = 0; offer & each : offers_) {
      offers_[candidates].order = index++;
      if (each.kind == action::disabled) continue;
      any = true;
      each.owner = &self_;
      if (!is_on_conduit(each)) [[unlikely]] {
        ++events_;
        ++candidates;
      } else if (each.target->is_link()) {
        links_.add(*each.target);
        ++candidates;
        if (here_ != nullptr && here_->run().wires() != nullptr) here_->run().wires()->note(each);
      } else {
        each.target->adopt(here_->id(), each.where);
        candidates += static_cast<std::size_t>(
            !is_plain_exchange(each) || each.target->is_closed() ||
            each.target->may_serve(each.kind) || each.target->may_shrink());
      }
    }
    candidates_ = candidates;
    if (!any && offers_.empty()) throw usage_error("an ALT was given no guards");
    if (!any)
      throw misuse(offers_[0].where, "this ALT has no enabled guard, so it could never end");
  }

  [[gnu::always_inline]] choice try_or_wait() {
    choice made{nullptr, outcome::done};
    {
      wake_list woken;
      const std::lock_guard locked(links_);
      made.chosen = poll(made.result, woken);
      if (made.chosen == nullptr) queue_offers();
    }
    if (made.chosen == nullptr) return wait();
    if (here_ != nullptr) {
      finish_at_once(*made.chosen, *here_);
    } else if (made.chosen->kind == action::send && self_.must_stay) {
      static_cast<guest&>(self_).block(never);
    }
    return made;
  }

  /// A value that is on offer to another rank may be taken at any moment, so no other guard can be
  /// chosen until the offer has been answered. Where there are such guards, an offer is made only
  /// when a receiver is likely to be waiting, and is soon withdrawn. `round_trip` is that of the
  /// last offer that was declined.
  choice choose_afar(duration& round_trip) {
    if (offer* const send = only_send()) return meet_in_time(*send);
    const choice made = try_or_wait();
    if (made.result != outcome::likely) return made;
    if (lost_a_channel_) return {nullptr, outcome::retry};
    // Two ALTs that offer each other a value at once are both deaf. With stays of random lengths,
    // one of them listens again while the other's offer still stands.
    constexpr std::size_t one_second = 1'000'000'000;
    const duration stay(here_->random().below(
        std::min(4 * static_cast<std::size_t>(round_trip.count()), one_second)));
    const time_point began = now();
    const outcome result = made.chosen->target->afar()->meet(
        *made.chosen, std::min({began + stay, deadline_, patience_}), false);
    if (result == outcome::done || result == outcome::closed) return {made.chosen, result};
    round_trip = std::max(now() - began - stay, duration::zero());
    return {nullptr, outcome::retry};
  }

  /// The one send, if all that competes with it is the clock, or the close of its own link.
  offer* only_send() const {
    offer& send = *std::ranges::find_if(offers_, is_rendezvous_afar);
    for (const offer& each : offers_) {
      if (each.kind == action::delay || each.kind == action::deadline ||
          each.kind == action::skip) {
        if (&each < &send && prefer_ == preference::first && has_happened(each)) return nullptr;
      } else if (&each != &send && each.kind != action::disabled &&
                 (each.kind != action::closed || each.target != send.target)) {
        return nullptr;
      }
    }
    return &send;
  }

  choice meet_in_time(offer& send) {
    const share kept(*send.target, stake::memory);
    for (offer& each : offers_) {
      if (each.kind == action::skip) offer_timer(each, duration::zero(), each.where);
    }
    if (events_ > 0) plan_events();
    for (;; patience_ = patience(*here_)) {
      const bool in_grace = patience_ < deadline_;
      const outcome result =
          send.target->afar()->meet(send, std::min(deadline_, patience_), in_grace);
      if (result == outcome::cancelled) continue;
      if (result != outcome::given_up) return {&send, result};
      return in_grace ? choice{nullptr, outcome::given_up} : choice{timer_, outcome::done};
    }
  }

  /// Carries out one offer that needs no wait. A fair ALT tries them in a random order, shuffling
  /// only as far as it gets (Fisher and Yates, 1938), so each ready one is equally likely.
  offer* poll(outcome& result, wake_list& woken) {
    const bool fair = prefer_ == preference::fair;
    offer* last_resort = nullptr;
    for (std::size_t step = 0; step < candidates_; ++step) {
      offer& each = fair ? draw(step, candidates_) : offers_[offers_[step].order];
      if (is_on_conduit(each)) {
        if (each.target->attempt(each, result, woken)) return &each;
      } else if (has_happened(each)) {
        result = outcome::done;
        if (!fair || (each.kind != action::skip && each.kind != action::delay)) return &each;
        last_resort = &each;
      }
    }
    result = outcome::done;
    return last_resort;
  }

  bool has_happened(const offer& event) const {
    if (is_on_descriptor(event)) return poller::is_ready(event);
    if (event.kind == action::deadline) return now().time_since_epoch().count() >= event.time;
    return event.kind == action::skip || (event.kind == action::delay && event.time == 0);
  }

  time_point now() const noexcept {
    return here_ != nullptr ? here_->now() : std::chrono::steady_clock::now();
  }

  /// All that can fail comes before the wait is opened.
  void queue_offers() {
    if (events_ > 0) plan_events();
    if (here_ != nullptr && (events_ > 0 || patience_ != never)) here_->prepare_timer();
    open_wait(self_, !links_.empty() || watches_descriptors_);
    bool may_tie = events_ > 1;
    for (offer& each : offers_) may_tie = enqueue(each) || may_tie;
    if (may_tie && prefer_ == preference::fair) [[unlikely]] {
      requeue_at_random();
    }
  }

  /// Returns whether the offer stands behind another of this ALT.
  bool enqueue(offer& each) noexcept {
    if (is_on_conduit(each)) {
      if (here_ != nullptr && self_.exposed) here_->driver().expect(each);
      return each.target->enqueue(each);
    }
    if (each.kind == action::stall) here_->stall_waiters.push_back(each);
    return false;
  }

  /// Of the guards that one partner or one event makes ready, the first in its queue is taken.
  void requeue_at_random() noexcept {
    for (std::uint32_t index = 0; offer & each : offers_) each.order = index++;
    for (std::size_t step = 0; step < offers_.size(); ++step) {
      offer& each = draw(step, offers_.size());
      if (!is_on_conduit(each) && each.kind != action::stall) continue;
      each.unlink();
      enqueue(each);
    }
  }

  /// One step of a shuffle of the first `count` entries in the `order` fields.
  offer& draw(std::size_t step, std::size_t count) noexcept {
    std::swap(offers_[step].order, offers_[step + here_->random().below(count - step)].order);
    return offers_[offers_[step].order];
  }

  /// A delay runs from the first wait, even if that has to be repeated.
  void plan_events() {
    std::optional<time_point> start;
    std::size_t tied = 0;
    deadline_ = never;
    for (offer& each : offers_) {
      if (each.kind == action::delay) {
        if (!start) start = now();
        offer_timer(each, later(*start, duration(each.time)), each.where);
      }
      if (each.kind == action::deadline && time_point(duration(each.time)) <= deadline_) {
        const time_point due{duration(each.time)};
        tied = std::exchange(deadline_, due) == due ? tied + 1 : 1;
        if (tied == 1 || (prefer_ == preference::fair && here_->random().below(tied) == 0)) {
          timer_ = &each;
        }
      }
      if (is_on_descriptor(each) && !watches_descriptors_) {
        watches_descriptors_ = true;
        here_->driver().descriptors();
      }
    }
  }

  void watch_descriptors() noexcept {
    const bool is_shuffled = events_ > 1 && prefer_ == preference::fair;
    for (offer& place : offers_) {
      offer& each = is_shuffled ? offers_[place.order] : place;
      if (is_on_descriptor(each)) here_->driver().descriptors().watch(each);
    }
  }

  [[gnu::always_inline]] choice wait() {
    if (watches_descriptors_) watch_descriptors();
    const bool in_grace = patience_ < deadline_;
    wait_note note;
    note.offers = offers_.data();
    note.count = offers_.size();
    note.where = offers_[0].where;
    note.external = watches_descriptors_;
    const outcome result = here_ != nullptr
                               ? here_->block(note, std::min(deadline_, patience_), in_grace)
                               : static_cast<guest&>(self_).block(deadline_);
    for (offer& each : offers_) {
      if (is_on_conduit(each)) {
        const bool taken_off = std::atomic_ref(each.in_queue).load() == standing::free;
        if (!taken_off && !conduit::withdraw(each)) lost_a_channel_ = true;
      } else if (each.kind == action::stall) {
        each.unlink();
      } else if (is_on_descriptor(each)) {
        here_->driver().descriptors().forget(each);
      }
    }
    if (watches_descriptors_) {
      // Another process may have read or written since the event.
      const offer* fired = self_.fired;
      if (fired != nullptr && is_on_descriptor(*fired) && !poller::is_ready(*fired)) {
        return {nullptr, outcome::retry};
      }
    }

    if (result != outcome::given_up) return {self_.fired, result};
    return in_grace ? choice{nullptr, outcome::given_up} : choice{timer_, outcome::done};
  }

  std::span<offer> offers_;
  preference prefer_;
  process_base& self_;
  scheduler* here_;
  link_locks links_;
  time_point patience_ = never;
  time_point deadline_ = never;
  offer* timer_ = nullptr;
  std::size_t candidates_ = 0;
  std::size_t events_ = 0;
  bool watches_descriptors_ = false;
  bool lost_a_channel_ = false;  ///< One was destroyed after the wait had ended in another way.
};

/// The quick path of an ALT whose guards are sends and receives on its own processor's open
/// channels, with perhaps a time-out. Returns the offer that a selection would try first, or null.
/// If that offer fails a selection starts afresh; both treat ready offers alike, so it is fair.
offer* first_choice(std::span<offer> offers, preference prefer) noexcept {
  const std::uint64_t processor = this_dispatcher->quick_id;
  std::uint32_t candidates = 0;
  const auto count_in = [&](const conduit& channel, action kind) {
    if (!channel.belongs_to(processor) || channel.is_closed()) return false;
    candidates += static_cast<std::uint32_t>(channel.may_serve(kind));
    return true;
  };
  for (offer& each : offers) {
    each.order = candidates;
    if (each.kind == action::receive) [[likely]] {
      if (!count_in(*each.target, action::receive)) return nullptr;
    } else if (each.kind == action::send) {
      if (!count_in(*each.target, action::send)) return nullptr;
    } else if (each.kind != action::disabled && (each.kind != action::delay || each.time == 0)) {
      return nullptr;
    }
  }
  if (candidates == 0 || this_dispatcher->running->cancelled) return nullptr;
  const bool fair = prefer == preference::fair;
  const std::size_t wanted = fair ? scheduler::current()->random().below(candidates) : 0;
  // Each `order` counts the candidates before it. A list of them would be written at addresses that
  // hang on the channels' state, and some CPUs hold back every load until such an address is known.
  std::size_t passed = 0;
  for (const offer& each : offers) passed += static_cast<std::size_t>(each.order <= wanted);
  return &offers[passed - 1];
}

/// The general path with the hooks for seeded schedules, traces and ranks.
[[gnu::noinline]] choice select_instrumented(std::span<offer> offers, preference prefer,
                                             scheduler& here) {
  if (here.run().options().seed) here.spend();
  trace_log* const trace = here.trace();
  // Noted now, because the channel may be gone by the time this process runs again.
  const trace_log::names channels =
      trace != nullptr ? trace_log::name_channels(offers) : trace_log::names();
  const choice made = selection(offers, prefer, *here.running, &here).make<true>();
  if (trace != nullptr && made.chosen != nullptr && made.result == outcome::done) {
    trace->communicated(here.self(), *made.chosen,
                        channels[static_cast<std::size_t>(made.chosen - offers.data())]);
  }
  return made;
}

}  // namespace

choice select(offer* offers, std::size_t count, preference prefer, caller from) {
  if (from == caller::anyone && processor_of_calling_process() == nullptr) {
    guest self;
    return selection({offers, count}, prefer, self, nullptr).make();
  }
  static constexpr site no_guard{"alt", 0};
  scheduler& here = scheduler::of_caller(count > 0 ? offers->where : no_guard);
  if (here.quick_id == dispatcher::never_quick || here.run().others != nullptr) [[unlikely]] {
    return select_instrumented({offers, count}, prefer, here);
  }
  return selection({offers, count}, prefer, *here.running, &here).make();
}

inline bool conduit::meet_quick_partner(dispatcher& here, const offer& mine) {
  const bool sending = mine.kind == action::send;
  if (!sending && (mine.kind != action::receive || capacity_ != 0)) return false;
  const list<offer>& partners = sending ? receivers_ : senders_;
  if (partners.empty() || !partners.front().quick) return false;
  offer& partner = partners.front();
  type_->move_construct(sending ? partner.value : mine.value, sending ? mine.value : partner.value);
  finish_quick(here, partner);
  return true;
}

inline bool conduit::exchange_now(offer& mine) {
  scheduler& here = *scheduler::current();
  if (meet_quick_partner(here, mine)) {
    here.spend();
    return true;
  }
  mine.owner = here.running;
  mine.owner->must_stay = false;
  if (wake_list woken;
      !(mine.kind == action::send ? attempt_send(mine, woken) : attempt_receive(mine, woken))) {
    return false;
  }
  finish_at_once(mine, here);
  return true;
}

std::size_t choose_guard(offer* offers, std::size_t count, preference prefer) {
  offer* const first = first_choice({offers, count}, prefer);
  if (first != nullptr && first->target->exchange_now(*first)) {
    return static_cast<std::size_t>(first - offers);
  }
  const choice made = select(offers, count, prefer);
  if (made.chosen == nullptr) return count;
  if (made.result == outcome::done) return static_cast<std::size_t>(made.chosen - offers);
  for (std::size_t index = 0; index < count; ++index) {
    if (offers[index].kind == action::closed && offers[index].target == made.chosen->target) {
      return index;
    }
  }
  report_closed(made.chosen->where);
  return count;
}

outcome conduit::exchange(action kind, void* value, site where, caller from) {
  if (is_link() && capacity() == 0 && from == caller::process && try_to_meet(kind, value)) {
    return outcome::done;
  }
  const scheduler* here = scheduler::current();
  std::atomic<bool>& crowds = kind == action::send ? sender_crowds_ : receiver_crowds_;
  if (here != nullptr && is_link() && capacity() != 0 && crowds.load(std::memory_order_relaxed)) {
    // Once for each look at the buffer. A value handed straight to a waiter involves no look.
    crowds.store(false, std::memory_order_relaxed);
    // About as long as the other side needs for half the buffer.
    const duration pause(4 * std::min<std::size_t>(capacity(), 1024));
    if (kind != action::send || capacity() != unbounded) here->driver().linger(pause);
  }
  offer mine;
  offer_exchange(mine, kind, *this, value, where, from);
  if (is_mine(*this_dispatcher) && !closed_ && exchange_now(mine)) return outcome::done;
  return select(&mine, 1, preference::first, from).result;
}

bool conduit::exchange_before(action kind, void* value, const offer& timer, caller from) {
  offer both[2];
  offer_exchange(both[0], kind, *this, value, timer.where, from);
  if (is_mine(*this_dispatcher) && !closed_ && exchange_now(both[0])) return true;
  both[1].kind = timer.kind;
  both[1].time = timer.time;
  both[1].where = timer.where;
  const choice made = select(both, 2, preference::first, from);
  if (made.result == outcome::closed) report_closed(timer.where);
  return made.result == outcome::done && made.chosen == both;
}

outcome conduit::finish_disturbed(process_base& self) {
  const outcome result = std::exchange(self.result, outcome::done);
  offer& mine = self.lone;
  if (result == outcome::destroyed) throw destroyed_error(mine.where);
  if (result == outcome::closed) return result;
  if (!withdraw(mine)) return give_up_lost_channel(&home_of(self), mine.where);
  return mine.target->exchange(mine.kind, mine.value, mine.where, caller::process);
}

std::size_t hash_bytes(const void* bytes, std::size_t count) noexcept {
  return std::hash<std::string_view>()({static_cast<const char*>(bytes), count});
}

void report_spent_guard(site where) {
  throw misuse(where,
               "this on_send guard has already sent the value that was moved into it; make a new "
               "guard, or give it a variable to copy");
}

void report_closed(site where) {
  if (!must_not_throw()) throw channel_closed(to_string(where) + ": the channel is closed");
}

}  // namespace tryst::detail
