// How a channel or a link ends: with its owner, or with the last owning end of one side.
//
// Any thread may drop a share. A link is then dealt with under its locks. A channel may be touched
// only by its processor, so another thread sends that an errand. If it has no processor, the thread
// makes itself the owner for a moment, and a process that wants to adopt the channel waits for
// that.
//
// Buffered values may hold ends, even of this same channel. So they are destroyed last, with no
// lock held. They may also refer to the variables of the process that dropped the share, so that
// process waits for the errand to hand them back.
#include <mutex>
#include <thread>
#include <tryst/detail/operations.hpp>
#include <tryst/detail/share.hpp>

#include "domain.hpp"
#include "far_side.hpp"
#include "misuse.hpp"
#include "status.hpp"
#include "waiting.hpp"

namespace tryst::detail {

/// A buffer taken from its conduit, to be destroyed with its values.
class conduit::leftovers {
 public:
  leftovers() = default;
  leftovers(const leftovers&) = delete;
  leftovers& operator=(const leftovers&) = delete;
  ~leftovers() {
    if (buffer_ == nullptr) return;
    for (; head_ != tail_; ++head_) type_->destroy(buffer_ + (head_ & mask_) * type_->size);
    ::operator delete(buffer_, alignment_);
  }

  void take_from(conduit& closed) noexcept {
    buffer_ = std::exchange(closed.buffer_, nullptr);
    type_ = closed.type_;
    mask_ = closed.mask_;
    alignment_ = closed.buffer_alignment();
    head_ = closed.head_.load(std::memory_order_relaxed);
    tail_ = closed.tail_.load(std::memory_order_relaxed);
    closed.head_.store(tail_, std::memory_order_relaxed);
  }

 private:
  std::byte* buffer_ = nullptr;
  const value_type* type_ = nullptr;
  std::size_t mask_ = 0;
  std::size_t head_ = 0;
  std::size_t tail_ = 0;
  std::align_val_t alignment_{};
};

/// Takes the end of a side to the channel's processor.
struct conduit::farewell {
  share kept;
  stake kind;
  std::uint64_t processor;
  process_base* waiter;
  leftovers* for_waiter;
  errand_for<farewell> trip{};

  void arrive() {
    leftovers own;
    leftovers& unwanted = waiter != nullptr ? *for_waiter : own;
    if (kept.get()->end_side_or_pass_on(kind, processor, unwanted, waiter) && waiter != nullptr) {
      wake(*waiter);
    }
    delete this;
  }
};

void* conduit::operator new(std::size_t size) {
  auto* const block = static_cast<std::byte*>(::operator new(size + cache_line));
  const std::size_t skipped = cache_line - reinterpret_cast<std::uintptr_t>(block) % cache_line;
  block[skipped - 1] = static_cast<std::byte>(skipped);
  return block + skipped;
}

void conduit::operator delete(void* memory) noexcept {
  auto* const aligned = static_cast<std::byte*>(memory);
  ::operator delete(aligned - static_cast<std::size_t>(aligned[-1]));
}

conduit::~conduit() {
  retire();
  wait_for_meeting_to_end();
  if (is_link()) const std::lock_guard no_reader_left(link_lifetime());
  leftovers().take_from(*this);
  delete far_;
}

void conduit::drop_owner() noexcept {
  if (shares_of(stake::memory).load(std::memory_order_acquire) == 1) return delete this;
  destroyed_.store(true);
  end_side(stake::memory);
  drop_share(stake::memory);
}

void conduit::on_last_share(stake kind) noexcept {
  if (kind == stake::memory) return delete this;
  end_side(kind);
  drop_share(stake::memory);
}

void conduit::end_side(stake kind) noexcept {
  leftovers unwanted;
  if (is_link()) return end_side_now(kind, unwanted);
  const scheduler* const on_thread = scheduler::current();
  scheduler* const here = processor_of_calling_process();
  const bool must_wait =
      here != nullptr && kind != stake::sending && type_->has_destructor && size() > 0;
  if (!end_side_or_pass_on(kind, on_thread != nullptr ? on_thread->id() : dispatcher::never_quick,
                           unwanted, must_wait ? here->running : nullptr) &&
      must_wait) {
    here->suspend();
  }
}

bool conduit::end_side_or_pass_on(stake kind, std::uint64_t processor, leftovers& unwanted,
                                  process_base* waiter) noexcept {
  for (;; std::this_thread::yield()) {
    std::uint64_t owner = owner_.load();
    if (owner == ending) continue;
    if (owner != unowned && owner != processor) {
      auto* const message =
          new farewell{share(*this, stake::memory), kind, owner, waiter, &unwanted};
      message->trip.prepare<&farewell::arrive>(*message);
      if (domain::post_if_alive(owner, message->trip)) return false;
      delete message;
    }
    if (!owner_.compare_exchange_strong(owner, ending)) continue;
    end_side_now(kind, unwanted);
    owner_.store(owner);
    return true;
  }
}

void conduit::end_side_now(stake kind, leftovers& unwanted) noexcept {
  if (kind == stake::memory) retire();
  wake_list woken;
  std::unique_lock locked(*this, std::defer_lock);
  if (is_link()) locked.lock();
  if (far_ != nullptr) return far_->close(true, woken);
  // A handle may still drain a link that has been destroyed.
  if (kind != stake::sending && handles == 0) unwanted.take_from(*this);
  close_now(woken);
}

void conduit::report_destroyed(site where) const {
  if (must_not_throw()) return;
  throw misuse(where, describe() +
                          " has been destroyed, but this end of it is still in use; ends from "
                          "make_channel or make_link keep their channel alive");
}

void report_empty_end(site where) {
  throw misuse(where, "this end has no channel: it was made by default, or has been moved from");
}

std::pair<share, share> make_owning_shares(const value_type& type, reach kind, std::size_t capacity,
                                           std::string name, site made) {
  // One side takes over the share that the conduit starts with.
  auto& fresh = *new conduit(type, kind, capacity, std::move(name), made);
  fresh.add_share(stake::memory);
  return {share(fresh, stake::sending), share(fresh, stake::receiving)};
}

}  // namespace tryst::detail
