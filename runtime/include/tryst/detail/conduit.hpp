// The untyped state of a channel or a link, and the quick paths through it.
//
// Invariants:
// - Unclaimed senders wait only while the buffer is full, and receivers only while it is empty.
//   Both wait at once only if one ALT offers both.
// - A channel is touched by its owner's thread alone, and takes no lock.
// - A link has a lock for each side, on cache lines of their own, so that a stream through its
//   buffer does not pass a lock between cores. The quick paths take their own side's lock. All
//   else takes both, so either lock is enough to read what only the general path writes.
// - A link to or from another rank takes only the general path, and leaves its values to a
//   `far_side`.
// - It is freed when its last share goes, which may be on any thread. See `lifetime.cpp`.
#pragma once

#include <atomic>
#include <string>
#include <tryst/detail/dispatcher.hpp>
#include <tryst/detail/slot.hpp>
#include <tryst/detail/spin_lock.hpp>

namespace tryst {
/// The capacity of a buffer that grows as needed, so that a send never waits.
inline constexpr std::size_t unbounded = ~std::size_t{0} / 2;
}  // namespace tryst

namespace tryst::detail {

inline constexpr std::size_t cache_line = 64;

class far_side;
class scheduler;
class wake_list;

enum class reach : std::uint8_t { one_processor, any_processor };

/// What a share keeps: only the conduit's memory, or one of its sides open.
enum class stake : std::uint8_t { memory, sending, receiving };

class conduit {
 public:
  /// It starts with one share in its memory.
  conduit(const value_type& type, reach kind, std::size_t capacity, std::string name, site made);
  conduit(const conduit&) = delete;
  conduit& operator=(const conduit&) = delete;
  ~conduit();
  /// The C library's aligned allocation is several times slower than its plain one.
  static void* operator new(std::size_t size);
  static void operator delete(void* memory) noexcept;

  void add_share(stake kind) noexcept { shares_of(kind).fetch_add(1, std::memory_order_relaxed); }
  void drop_share(stake kind) noexcept {
    if (shares_of(kind).fetch_sub(1, std::memory_order_acq_rel) == 1) on_last_share(kind);
  }
  /// Destroys the channel as its users see it, and drops the share that it started with.
  void drop_owner() noexcept;
  /// Throws `usage_error` if an end has outlived its channel.
  void check_alive(caller from, site where) const {
    if (destroyed_.load(std::memory_order_relaxed) && from == caller::process) [[unlikely]] {
      report_destroyed(where);
    }
  }

  /// Sends from `value` or receives into it, waiting if need be.
  template <action Kind, class T>
  [[gnu::always_inline]] outcome transfer(void* value, site where) {
    dispatcher& here = *this_dispatcher;
    if (is_mine(here)) [[likely]] {
      if (pass_locally<Kind, T>(here, value)) return outcome::done;
      if (may_wait_quickly<Kind>(here)) return wait_quickly<Kind>(here, value, where);
    } else if (stream<Kind, T>(here, value, true)) {
      return outcome::done;
    }
    return exchange(Kind, value, where, caller::process);
  }

  /// The same, but returns false having done nothing, if that takes a wait or the general path.
  template <action Kind, class T>
  [[gnu::always_inline]] bool quick_transfer(void* value) {
    dispatcher& here = *this_dispatcher;
    return is_mine(here) ? pass_locally<Kind, T>(here, value) : stream<Kind, T>(here, value, false);
  }

  /// A lone send or receive on the general path.
  outcome exchange(action kind, void* value, site where, caller from);
  /// The same, giving up when `timer` fires. Returns whether the value was exchanged.
  bool exchange_before(action kind, void* value, const offer& timer, caller from);

  void close(site where);
  void reserve(std::size_t capacity, site where);
  /// Moves the value that is replaced into `old`, since its destructor may use channels.
  bool replace_newest(void* value, void* old, site where);
  std::size_t size() const noexcept {
    const std::size_t head = head_.load(std::memory_order_acquire);
    const std::size_t held = tail_.load(std::memory_order_acquire) - head;
    return held < capacity() ? held : capacity();
  }
  std::size_t capacity() const noexcept { return shown_capacity_.load(std::memory_order_relaxed); }

  // What follows is for the processor that owns a channel.

  bool belongs_to(std::uint64_t processor) const noexcept {
    return owner_.load(std::memory_order_relaxed) == processor;
  }
  bool is_closed() const noexcept { return closed_; }
  bool may_shrink() const noexcept { return receive_detour_; }
  /// False if a send or a receive would certainly wait. It takes no branch to mispredict.
  bool may_serve(action kind) const noexcept {
    const bool sending = kind == action::send;
    const bool partner = !(sending ? receivers_ : senders_).empty();
    const std::size_t held =
        tail_.load(std::memory_order_relaxed) - head_.load(std::memory_order_relaxed);
    return (static_cast<std::size_t>(partner) | (sending ? capacity() - held : held)) != 0;
  }
  /// Carries out an offer on an open channel, or returns false if that needs a wait. It is inline
  /// in `select.cpp`, which alone may call it.
  bool exchange_now(offer& mine);

  // What follows is for `select`, which holds the locks of a link around these calls.

  bool is_link() const noexcept { return owner_.load(std::memory_order_relaxed) == shared; }
  /// Null unless it is a link between ranks.
  far_side* afar() const noexcept { return far_; }
  /// Binds a channel to the calling processor at its first use, and throws if it is another's.
  void adopt(std::uint64_t processor, site where) {
    if (!belongs_to(processor)) change_owner(processor, where);
  }
  void lock() noexcept;
  void unlock() noexcept;
  /// Carries the offer out if it can be now, and then sets `result`.
  bool attempt(offer& mine, outcome& result, wake_list& woken);
  /// Returns whether it now stands behind another offer of the same ALT.
  bool enqueue(offer& mine) noexcept;
  /// Takes back an offer, locking as needed. Returns false if the conduit is gone.
  static bool withdraw(offer& mine) noexcept;

  /// Such as `channel "jobs"` or `the link made at farm.cpp:12`.
  std::string describe() const;
  /// Unlike its address, this is never reused, and grows with each that a thread makes.
  std::uint64_t serial() const noexcept { return serial_; }

  /// The owning ends of one side.
  std::size_t owners(stake side) const noexcept {
    return shares_[static_cast<std::size_t>(side)].load(std::memory_order_relaxed);
  }

  /// The live `link_handle`s.
  std::atomic<int> handles{0};

 private:
  friend far_side;

  static constexpr std::uint64_t unowned = 0;
  static constexpr std::uint64_t shared = 1;
  /// The owner of a channel for the moment in which one of its sides is ended.
  static constexpr std::uint64_t ending = dispatcher::never_quick - 1;

  bool is_mine(const dispatcher& here) const noexcept {
    return belongs_to(here.quick_id) && !here.running->cancelled;
  }

  template <action Kind, class T>
  [[gnu::always_inline]] bool pass_locally(dispatcher& here, void* value) {
    const bool passed = Kind == action::send ? send_locally(here, *static_cast<T*>(value))
                                             : receive_locally<T>(here, value);
    return passed && here.count_operation();
  }

  template <class T>
  [[gnu::always_inline]] bool send_locally(dispatcher& here, T& value) {
    if (!receivers_.empty()) {
      offer& receiver = receivers_.front();
      if (!receiver.quick) return false;
      ::new (receiver.value) T(std::move(value));
      finish_quick(here, receiver);
      return true;
    }
    if (capacity_ == 0) return false;
    const std::size_t tail = tail_.load(std::memory_order_relaxed);
    if (closed_ || tail - head_.load(std::memory_order_relaxed) == capacity_) return false;
    ::new (cell<T>(tail)) T(std::move(value));
    tail_.store(tail + 1, std::memory_order_relaxed);
    return true;
  }

  template <class T>
  [[gnu::always_inline]] bool receive_locally(dispatcher& here, void* storage) {
    if (!senders_.empty()) {
      offer& sender = senders_.front();
      if (!sender.quick || capacity_ != 0) return false;
      ::new (storage) T(std::move(*static_cast<T*>(sender.value)));
      finish_quick(here, sender);
      return true;
    }
    if (capacity_ == 0) return false;
    const std::size_t head = head_.load(std::memory_order_relaxed);
    if (closed_ || head == tail_.load(std::memory_order_relaxed)) return false;
    move_out<T>(head, storage);
    head_.store(head + 1, std::memory_order_relaxed);
    return true;
  }

  template <action Kind>
  bool may_wait_quickly(const dispatcher& here) const noexcept {
    constexpr bool sends = Kind == action::send;
    return (sends ? receivers_ : senders_).empty() && !(sends ? send_detour_ : receive_detour_) &&
           here.exceptions->empty();
  }

  template <action Kind>
  [[gnu::always_inline]] outcome wait_quickly(dispatcher& here, void* value, site where) {
    process_base& self = *here.running;
    offer_exchange(self.lone, Kind, *this, value, where, caller::process);
    self.lone.quick = true;
    (Kind == action::send ? senders_ : receivers_).push_back(self.lone);
    here.jump(self, here.pick());
    return self.result == outcome::done ? outcome::done : finish_disturbed(self);
  }

  template <action Kind, class T>
  [[gnu::always_inline]] bool stream(dispatcher& here, void* value, bool may_wait) {
    return is_buffered_link(here) &&
           (Kind == action::send ? stream_in(*static_cast<T*>(value), may_wait)
                                 : stream_out<T>(value, may_wait)) &&
           here.count_operation();
  }

  /// Spends from the budget, so that a process that never blocks still lets others run.
  bool is_buffered_link(dispatcher& here) const noexcept {
    return is_link() && capacity() != 0 && here.quick_id != dispatcher::never_quick &&
           --here.budget > 0 && !here.running->cancelled;
  }

  static void finish_quick(dispatcher& here, offer& partner) noexcept {
    partner.unlink();
    partner.quick = false;
    here.make_ready(*partner.owner);
  }

  template <class T>
  void* cell(std::size_t index) const noexcept {
    return buffer_ + (index & mask_) * sizeof(slot_for<T>);
  }

  template <class T>
  void move_out(std::size_t index, void* storage) {
    T* oldest = std::launder(static_cast<T*>(cell<T>(index)));
    ::new (storage) T(std::move(*oldest));
    std::destroy_at(oldest);
  }

  struct side_lock {
    explicit side_lock(spin_lock& side) noexcept : held(side) { held.lock(); }
    side_lock(const side_lock&) = delete;
    side_lock& operator=(const side_lock&) = delete;
    ~side_lock() { held.unlock(); }
    spin_lock& held;
  };

  template <class T>
  bool stream_in(T& value, bool may_wait) {
    const side_lock locked(send_lock_);
    if (diverted_) return false;
    const std::size_t tail = tail_.load(std::memory_order_relaxed);
    if (tail >= send_limit_) {
      if ((may_wait && sender_crowds_.load(std::memory_order_relaxed)) || !look_for_room())
        return false;
    }
    // The receiver's core holds the cells to come, and each taking of the lock waits for the store
    // before it. Without this they would be fetched one line at a time.
    constexpr std::size_t ahead = 4 * cache_line / sizeof(slot_for<T>) + 1;
    if (tail + ahead < send_limit_) __builtin_prefetch(cell<T>(tail + ahead), 1);
    ::new (cell<T>(tail)) T(std::move(value));
    tail_.store(tail + 1, std::memory_order_release);
    return true;
  }

  template <class T>
  bool stream_out(void* storage, bool may_wait) {
    const side_lock locked(receive_lock_);
    if (diverted_) return false;
    const std::size_t head = head_.load(std::memory_order_relaxed);
    if (head >= receive_limit_) {
      if ((may_wait && receiver_crowds_.load(std::memory_order_relaxed)) || !look_for_values())
        return false;
    }
    move_out<T>(head, storage);
    head_.store(head + 1, std::memory_order_release);
    return true;
  }

  // Each look at the other side's index takes a cache line from it. A side that finds only a few
  // cells each time is crowding the other, and lingers before it looks again.

  bool is_few(std::size_t cells) const noexcept { return cells > 1 && cells < capacity_ / 4; }

  bool look_for_room() noexcept {
    send_limit_ = head_.load(std::memory_order_acquire) + capacity_;
    const std::size_t room = send_limit_ - tail_.load(std::memory_order_relaxed);
    sender_crowds_.store(is_few(room), std::memory_order_relaxed);
    return room != 0;
  }

  bool look_for_values() noexcept {
    receive_limit_ = tail_.load(std::memory_order_acquire);
    const std::size_t values = receive_limit_ - head_.load(std::memory_order_relaxed);
    receiver_crowds_.store(is_few(values), std::memory_order_relaxed);
    return values != 0;
  }

  class access;
  class leftovers;
  struct farewell;

  std::atomic<std::size_t>& shares_of(stake kind) noexcept {
    return shares_[static_cast<std::size_t>(kind)];
  }
  void on_last_share(stake kind) noexcept;
  /// Does what the loss of a side calls for, or, for `stake::memory`, the loss of the owner.
  void end_side(stake kind) noexcept;
  /// `processor` is the one whose thread this is called on, if any. Returns false if it has passed
  /// the job on to the channel's processor, which will wake `waiter` if there is one.
  bool end_side_or_pass_on(stake kind, std::uint64_t processor, leftovers& unwanted,
                           process_base* waiter) noexcept;
  void end_side_now(stake kind, leftovers& unwanted) noexcept;
  /// Closes the conduit for good, and tells those who wait on it that it is gone.
  void retire() noexcept;
  void report_destroyed(site where) const;
  void close_now(wake_list& woken) noexcept;

  /// What `pass_locally` does with a waiting partner, for a value of any type.
  bool meet_quick_partner(dispatcher& here, const offer& mine);
  // See `meeting.cpp`.
  enum class meeting : std::uint8_t { vacant, awaiting, filling, full };
  bool try_to_meet(action kind, void* value) noexcept;
  bool meet_receiver(const scheduler& here, void* value) noexcept;
  bool meet_sender(const scheduler& here, void* storage) noexcept;
  void wait_for_meeting_to_end() const noexcept;

  static outcome finish_disturbed(process_base& self);
  void change_owner(std::uint64_t processor, site where);
  void* cell(std::size_t index) const noexcept { return buffer_ + (index & mask_) * type_->size; }
  std::align_val_t buffer_alignment() const noexcept;
  void set_capacity(std::size_t capacity, site where);
  void allocate(std::size_t capacity, site where);
  void grow(site where);
  void shrink_after_peak() noexcept;
  bool has_room() const noexcept;
  bool attempt_send(offer& mine, wake_list& woken);
  bool attempt_receive(offer& mine, wake_list& woken);
  void push(void* value);
  bool swap_newest(void* value, void* old, site where);
  void admit_senders(wake_list& woken) noexcept;
  void release_watchers(wake_list& woken) noexcept;

  // Read by both sides, and seldom written.
  std::atomic<std::uint64_t> owner_;
  std::byte* buffer_ = nullptr;
  std::size_t capacity_ = 0;  ///< For an unbounded buffer, the room that it has now.
  std::size_t mask_ = 0;
  std::atomic<std::size_t> shown_capacity_{0};  ///< What was asked for. It needs no lock.
  const value_type* type_;
  bool closed_ = false;
  bool send_detour_ = false;     ///< No quick wait: it is closed or unbounded.
  bool receive_detour_ = false;  ///< No quick wait: it is closed, or has a buffer to shrink.
  std::atomic<bool> destroyed_{false};
  bool diverted_ = false;    ///< A buffered link is closed or has waiters: no quick path.
  far_side* far_ = nullptr;  ///< Owned.

  // The sending side. A link without a buffer is this cache line alone.
  alignas(cache_line) spin_lock send_lock_;
  bool holds_both_locks_ = false;
  std::atomic<bool> sender_crowds_{false};
  std::atomic<bool> uses_queues_{false};  ///< It has waiters or a buffer, or is closed: no meeting.
  list<offer> senders_;
  list<offer> receivers_;
  std::atomic<std::size_t> tail_{0};
  process_base* last_waiter_ = nullptr;  ///< Only for prefetching: it may have ended.
  std::size_t send_limit_ = 0;           ///< There is room before this index.

  // The receiving side.
  alignas(cache_line) spin_lock receive_lock_;
  std::atomic<bool> receiver_crowds_{false};
  std::atomic<std::size_t> head_{0};
  std::size_t receive_limit_ = 0;  ///< There are values before this index.
  list<offer> watchers_;           ///< `on_closed` guards.

  std::uint64_t serial_ = 0;
  /// By stake. All the senders together hold one share in the memory, and so do the receivers.
  std::atomic<std::size_t> shares_[3]{1, 0, 0};
  site made_;
  std::string name_;
  std::uint64_t number_;  ///< 0, unless there is nothing else to tell it by.

  alignas(cache_line) std::atomic<meeting> meeting_{meeting::vacant};
  meeting_slot met_value_;
};

}  // namespace tryst::detail
