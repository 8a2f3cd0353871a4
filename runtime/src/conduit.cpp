// The general path through a channel or a link. The invariants are in the header.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <mutex>
#include <span>
#include <tryst/detail/conduit.hpp>

#include "domain.hpp"
#include "far_side.hpp"
#include "misuse.hpp"
#include "status.hpp"
#include "waiting.hpp"

namespace tryst::detail {
namespace {

/// An unbounded buffer starts with this many cells, and shrinks to as many after a peak.
constexpr std::size_t fewest_unbounded_cells = 16;
constexpr std::size_t most_idle_bytes = std::size_t{256} * 1024;

/// For a conduit that never touches a value, not even in its meeting place.
constexpr value_type no_values{1, 1, false, false, nullptr, nullptr};

/// Each thread takes its numbers in blocks, so that making channels shares no cache line.
std::uint64_t next_serial() noexcept {
  constexpr std::uint64_t block = 1U << 24U;
  static std::atomic<std::uint64_t> blocks_taken{0};
  static thread_local std::uint64_t last = 0;
  if (last % block == 0) last = block * blocks_taken++;
  return ++last;
}

/// The line of a channel that a container makes is the library's, and says nothing, so it gets a
/// number. Those within a run are counted afresh, so that a replay gives the same report.
std::uint64_t number_if_in_container(site made) noexcept {
  if (std::strstr(made.file, "/include/c++/") == nullptr) return 0;
  static std::atomic<std::uint64_t> made_outside{0};
  const scheduler* here = scheduler::current();
  return ++(here != nullptr ? here->run().channels_numbered : made_outside);
}

/// Clears a local ALT's other offers away at once, so that senders do not find them and leave the
/// quick path.
void withdraw_others(const offer& chosen) noexcept {
  if (&chosen == &chosen.owner->lone || chosen.owner->exposed) return;
  const wait_note& note = *record_of(*chosen.owner).wait;
  for (offer& each : std::span(note.offers, note.count)) {
    if (!is_on_conduit(each) || each.in_queue != standing::queued) continue;
    each.unlink();
    each.in_queue = standing::free;
  }
}

/// Claims the first waiter that no one else has, and takes its offer off the queue. The offers
/// passed over are stale, and their owners will withdraw them.
offer* claim_first(list<offer>& queue) noexcept {
  for (offer& each : queue) {
    if (each.quick) {
      each.quick = false;
    } else if (claim(*each.owner)) {
      std::atomic_ref(each.in_queue).store(standing::free, std::memory_order_relaxed);
    } else {
      continue;
    }
    each.unlink();
    each.owner->fired = &each;
    return &each;
  }
  return nullptr;
}

void end_all(list<offer>& queue, outcome result, wake_list& woken) noexcept {
  while (const offer* waiter = claim_first(queue)) end_wait(*waiter, result, woken);
}

/// Runs a move to or from a claimed partner, which is sent back if the move throws.
template <class Move>
void move_with(offer& partner, wake_list& woken, Move move) {
  try {
    move();
  } catch (...) {
    send_back(partner, woken);
    throw;
  }
  withdraw_others(partner);
}

/// Unlinks a stale offer. Returns false if its owner, on another thread, is about to do so.
bool evict(offer& stale) noexcept {
  const std::atomic_ref in_queue(stale.in_queue);
  standing expected = standing::queued;
  if (!in_queue.compare_exchange_strong(expected, standing::being_evicted)) return false;
  stale.unlink();
  in_queue.store(standing::evicted);
  return true;
}

void hold(process_base& sender, process_base& receiver) noexcept {
  sender.state.store(wait_state::held);
  receiver.holding = &sender;
}

}  // namespace

/// The right to use a conduit: a link's locks, or a check that a channel is ours.
class conduit::access {
 public:
  access(conduit& channel, site where) : channel_(channel) {
    if (channel.is_link()) {
      channel.lock();
    } else if (const scheduler* here = scheduler::current()) {
      channel.adopt(here->id(), where);
    } else {
      channel.adopt(unowned, where);
    }
  }
  access(const access&) = delete;
  access& operator=(const access&) = delete;
  ~access() {
    if (channel_.is_link()) channel_.unlock();
  }

  /// Woken after the unlock, since the destructor's body runs before the members'.
  wake_list woken;

 private:
  conduit& channel_;
};

conduit::conduit(const value_type& type, reach kind, std::size_t capacity, std::string name,
                 site made)
    : owner_(kind == reach::any_processor ? shared : unowned),
      type_(&type),
      serial_(next_serial()),
      made_(made),
      name_(std::move(name)),
      number_(name_.empty() ? number_if_in_container(made) : 0) {
  if (capacity > 0) set_capacity(capacity, made);
}

std::align_val_t conduit::buffer_alignment() const noexcept {
  return std::align_val_t{std::max(type_->align, cache_line)};
}

void conduit::set_capacity(std::size_t capacity, site where) {
  allocate(capacity == unbounded ? std::max(capacity_, fewest_unbounded_cells) : capacity, where);
  shown_capacity_.store(capacity, std::memory_order_relaxed);
  if (capacity == unbounded) send_detour_ = true;
}

void conduit::shrink_after_peak() noexcept {
  try {
    allocate(fewest_unbounded_cells, made_);
    send_limit_ = 0;
    receive_detour_ = false;
  } catch (const std::bad_alloc&) {
    return;  // the large buffer still serves
  }
}

void conduit::allocate(std::size_t capacity, site where) {
  if (capacity > std::numeric_limits<std::size_t>::max() / 4 / type_->size) {
    throw misuse(where, fmt::format("a capacity of {} is impossible", static_cast<long>(capacity)));
  }
  const std::size_t cells = std::bit_ceil(capacity);
  const auto release = [this](std::byte* memory) { ::operator delete(memory, buffer_alignment()); };
  std::unique_ptr<std::byte, decltype(release)> larger(
      static_cast<std::byte*>(::operator new(cells * type_->size, buffer_alignment())), release);
  const auto new_cell = [&](std::size_t index) {
    return larger.get() + (index & (cells - 1)) * type_->size;
  };
  std::size_t moved = head_;
  try {
    for (; moved != tail_; ++moved) type_->move_construct(new_cell(moved), cell(moved));
  } catch (...) {
    while (moved != head_) type_->destroy(new_cell(--moved));
    throw;
  }
  for (std::size_t index = head_; index != tail_; ++index) type_->destroy(cell(index));
  larger.reset(std::exchange(buffer_, larger.release()));
  mask_ = cells - 1;
  capacity_ = capacity;
}

std::string conduit::describe() const {
  const char* kind = is_link() ? "link" : "channel";
  if (far_ != nullptr) return fmt::format("link \"{}\" {}", name_, far_->describe());
  if (number_ != 0) return fmt::format("unnamed {} {}", kind, number_);
  return name_.empty() ? fmt::format("the {} made at {}", kind, to_string(made_))
                       : fmt::format("{} \"{}\"", kind, name_);
}

void conduit::change_owner(std::uint64_t processor, site where) {
  for (std::uint64_t owner = owner_.load(); owner != processor; owner = owner_.load()) {
    if (owner == ending) {
      std::this_thread::yield();
    } else if (owner != unowned && domain::is_alive(owner)) {
      check_alive(caller::process, where);
      throw misuse(
          where,
          describe() + " belongs to another processor; use a tryst::link between processors");
    } else {
      owner_.compare_exchange_strong(owner, processor);
    }
  }
}

void conduit::lock() noexcept {
  send_lock_.lock();
  // Overlaps the fetch of a waiter's record with that of its offer.
  if (!senders_.empty() || !receivers_.empty()) __builtin_prefetch(last_waiter_, 1);
  holds_both_locks_ = capacity_ != 0;
  if (holds_both_locks_) receive_lock_.lock();
}

void conduit::unlock() noexcept {
  const bool diverted = closed_ || !senders_.empty() || !receivers_.empty();
  uses_queues_.store(diverted || holds_both_locks_, std::memory_order_relaxed);
  if (holds_both_locks_) {
    if (diverted_ != diverted) diverted_ = diverted;
    receive_lock_.unlock();
  }
  send_lock_.unlock();
}

bool conduit::attempt(offer& mine, outcome& result, wake_list& woken) {
  result = outcome::done;
  mine.owner->must_stay = false;
  if (closed_) check_alive(mine.from, mine.where);
  if (mine.kind == action::closed) return closed_ && head_ == tail_;
  if (far_ != nullptr) [[unlikely]] {
    return far_->attempt(mine, result, woken);
  }
  if (mine.kind == action::send ? !closed_ && attempt_send(mine, woken)
                                : attempt_receive(mine, woken)) {
    return true;
  }
  result = outcome::closed;
  return closed_;
}

void conduit::push(void* value) {
  const std::size_t tail = tail_.load(std::memory_order_relaxed);
  type_->move_construct(cell(tail), value);
  tail_.store(tail + 1, std::memory_order_release);
}

bool conduit::has_room() const noexcept {
  return tail_.load(std::memory_order_relaxed) - head_.load(std::memory_order_relaxed) < capacity();
}

void conduit::grow(site where) {
  allocate(2 * capacity_, where);
  if (capacity_ * type_->size > most_idle_bytes) receive_detour_ = true;
}

bool conduit::attempt_send(offer& mine, wake_list& woken) {
  if (offer* receiver = claim_first(receivers_)) {
    move_with(*receiver, woken, [&] { type_->move_construct(receiver->value, mine.value); });
    if (receiver->kind == action::receive_extended) hold(*mine.owner, *receiver->owner);
    woken.add(*receiver->owner);
    mine.owner->must_stay = receiver->kind == action::receive_extended;
    return true;
  }
  if (capacity_ == 0) return false;
  if (!look_for_room()) {
    if (capacity() != unbounded) return false;
    grow(mine.where);
  }
  push(mine.value);
  return true;
}

bool conduit::attempt_receive(offer& mine, wake_list& woken) {
  if (capacity_ == 0) {
    offer* sender = claim_first(senders_);
    if (sender == nullptr) return false;
    move_with(*sender, woken, [&] { type_->move_construct(mine.value, sender->value); });
    if (mine.kind == action::receive_extended) {
      hold(*sender->owner, *mine.owner);
    } else {
      woken.add(*sender->owner);
    }
    return true;
  }
  if (mine.kind == action::receive_extended) {
    throw misuse(mine.where,
                 "an extended rendezvous needs a channel without a buffer, unlike " + describe());
  }
  if (!look_for_values()) {
    if (receive_detour_ && !closed_) shrink_after_peak();
    return false;
  }
  const std::size_t head = head_.load(std::memory_order_relaxed);
  type_->move_construct(mine.value, cell(head));
  type_->destroy(cell(head));
  head_.store(head + 1, std::memory_order_release);
  admit_senders(woken);
  release_watchers(woken);
  return true;
}

void conduit::admit_senders(wake_list& woken) noexcept {
  while (has_room()) {
    offer* sender = claim_first(senders_);
    if (sender == nullptr) return;
    try {
      if (!look_for_room()) grow(sender->where);
      push(sender->value);
      withdraw_others(*sender);
      woken.add(*sender->owner);
    } catch (...) {
      send_back(*sender, woken);  // so that the exception is met by the sender, whose value it is
    }
  }
}

void conduit::release_watchers(wake_list& woken) noexcept {
  if (closed_ && head_ == tail_) end_all(watchers_, outcome::done, woken);
}

bool conduit::enqueue(offer& mine) noexcept {
  mine.quick = false;
  last_waiter_ = mine.owner;
  std::atomic_ref(mine.in_queue).store(standing::queued, std::memory_order_relaxed);
  list<offer>& queue = mine.kind == action::closed ? watchers_
                       : mine.kind == action::send ? senders_
                                                   : receivers_;
  const bool follows_own = !queue.empty() && queue.back().owner == mine.owner;
  queue.push_back(mine);
  return follows_own;
}

bool conduit::withdraw(offer& mine) noexcept {
  const std::atomic_ref in_queue(mine.in_queue);
  const standing found = in_queue.load(std::memory_order_acquire);
  if (found == standing::free || found == standing::evicted) return found == standing::free;
  if (!mine.owner->exposed) {
    mine.unlink();
    return true;
  }
  // Winning this exchange obliges `retire` to wait for us, so the conduit cannot vanish.
  for (standing seen = standing::queued; !in_queue.compare_exchange_strong(seen, standing::free);
       seen = standing::queued) {
    if (seen == standing::evicted) return false;
    std::this_thread::yield();
  }
  std::unique_lock locked(*mine.target, std::defer_lock);
  if (mine.target->is_link()) locked.lock();
  mine.unlink();
  return true;
}

void conduit::retire() noexcept {
  const bool link = is_link();
  for (bool cleared = false; !cleared;) {
    wake_list woken;
    if (link) lock();
    closed_ = send_detour_ = receive_detour_ = true;
    cleared = true;
    for (list<offer>* queue : {&senders_, &receivers_, &watchers_}) {
      for (offer& each : *queue) {
        const outcome if_closed = each.kind == action::closed ? outcome::done : outcome::closed;
        if (std::exchange(each.quick, false) || claim(*each.owner)) {
          each.owner->fired = &each;
          std::atomic_ref(each.in_queue).store(standing::free);
          each.unlink();
          end_wait(each, each.from == caller::anyone ? if_closed : outcome::destroyed, woken);
        } else if (!evict(each)) {
          cleared = false;
        }
      }
    }
    if (link) unlock();
    if (!cleared) std::this_thread::yield();
  }
}

void conduit::close_now(wake_list& woken) noexcept {
  closed_ = send_detour_ = receive_detour_ = true;
  end_all(senders_, outcome::closed, woken);
  end_all(receivers_, outcome::closed, woken);
  release_watchers(woken);
}

void conduit::close(site where) {
  {
    access held(*this, where);
    far_ != nullptr ? far_->close(false, held.woken) : close_now(held.woken);
  }
  if (scheduler* here = processor_of_calling_process()) here->count_operation();
}

void conduit::reserve(std::size_t capacity, site where) {
  access held(*this, where);
  if (capacity <= unbounded && capacity <= this->capacity()) return;
  if (far_ != nullptr) throw misuse(where, "the buffer of " + describe() + " cannot be enlarged");
  if (is_link() && !std::exchange(holds_both_locks_, true)) receive_lock_.lock();
  set_capacity(capacity, where);
  admit_senders(held.woken);
}

bool conduit::replace_newest(void* value, void* old, site where) {
  scheduler* const here = processor_of_calling_process();
  if (here != nullptr) patience(*here);
  const bool replaced = swap_newest(value, old, where);
  if (here != nullptr) here->count_operation();
  return replaced;
}

bool conduit::swap_newest(void* value, void* old, site where) {
  if (far_ != nullptr) throw misuse(where, "a value in " + describe() + " cannot be replaced");
  const access held(*this, where);
  if (closed_) {
    report_closed(where);
    return false;
  }
  const std::size_t tail = tail_.load(std::memory_order_relaxed);
  if (tail == head_.load(std::memory_order_relaxed)) return false;
  type_->move_construct(old, cell(tail - 1));
  type_->destroy(cell(tail - 1));
  type_->move_construct(cell(tail - 1), value);
  return true;
}

far_side::far_side(std::string name, std::size_t capacity, site made)
    : link_(*new conduit(no_values, reach::any_processor, 0, std::move(name), made)) {
  link_.far_ = this;
  link_.diverted_ = true;
  link_.shown_capacity_ = capacity;
}

offer* far_side::claim_waiter(action kind) noexcept {
  return claim_first(kind == action::send ? link_.senders_ : link_.receivers_);
}

void far_side::show_size(std::size_t values, wake_list& woken) noexcept {
  link_.tail_.store(link_.head_.load(std::memory_order_relaxed) + values,
                    std::memory_order_release);
  link_.release_watchers(woken);
}

}  // namespace tryst::detail
