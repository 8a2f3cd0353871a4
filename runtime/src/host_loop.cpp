#include "host_loop.hpp"

#include <algorithm>
#include <array>
#include <boost/fiber/operations.hpp>
#include <thread>

#include "domain.hpp"
#include "overflow.hpp"
#include "poller.hpp"
#include "relax.hpp"
#include "worker.hpp"

namespace tryst::detail {
namespace {

using namespace std::chrono_literals;
using clock = std::chrono::steady_clock;

}  // namespace

host_loop::host_loop(domain& run) : run_(run), shared_(clock::now()) {
  if (const auto seed = run.options().seed) {
    // Some faults need a switch at every step, and others need one process to get far ahead.
    constexpr std::array<std::size_t, 4> slices{1, 1, 4, 32};
    choices_.emplace(*seed);
    longest_seeded_slice_ = slices.at(choices_->below(slices.size()));
  }
}

host_loop::~host_loop() = default;

poller& host_loop::descriptors() {
  if (!poller_) poller_ = std::make_unique<poller>(*this);
  return *poller_;
}

bool host_loop::poll_descriptors() const noexcept { return poller_ && poller_->poll(); }

int& host_loop::fibres_on_this_thread() noexcept {
  static thread_local int count = 0;
  return count;
}

scheduler& host_loop::add_processor(std::string name, std::uint64_t number) {
  auto& added =
      *processors_.emplace_back(std::make_unique<scheduler>(run_, *this, std::move(name), number));
  added.attach_to_thread();
  return added;
}

void host_loop::serve() {
  watch_for_overflow();
  own().attach_to_thread();
  for (run_errands(); !own().retired; run_errands()) {
    if (scheduler* next = choices_ ? choose_at_random() : choose()) {
      next->run_slice();
    } else if (!own().retired) {  // choosing runs errands too
      idle();
    }
  }
}

bool host_loop::push(errand& work) noexcept {
  // Guessing "empty" saves fetching the cache line once to read it and again to write it.
  errand* top = nullptr;
  do {
    work.next = top == &asleep_mark_ ? nullptr : top;
  } while (!inbox_.compare_exchange_weak(top, &work));
  return top == &asleep_mark_;
}

void host_loop::post(errand& work) noexcept {
  if (!push(work)) return;
  const std::lock_guard locked(run_.mutex());
  rouse();
}

void host_loop::post_locked(errand& work) noexcept {
  if (push(work)) rouse();
}

void host_loop::rouse() noexcept {
  asleep_ = false;
  roused_at_ = clock::now();
  run_.host_woke();
  asleep_in_poller_ ? poller_->interrupt() : roused_.notify_one();
}

[[gnu::always_inline]] inline void host_loop::fetch_with(const errand& top) const noexcept {
  __builtin_prefetch(&top, 1);
  for (const void* line : likely_written_) __builtin_prefetch(line, 1);
}

void host_loop::run_errands() noexcept {
  const errand* const top = inbox_.load(std::memory_order_relaxed);
  if (top == nullptr) return;
  fetch_with(*top);
  errand* oldest = nullptr;
  for (errand* newest = inbox_.exchange(nullptr); newest != nullptr;) {
    errand* const older = std::exchange(newest->next, oldest);
    oldest = std::exchange(newest, older);
  }
  while (oldest != nullptr) {
    errand& work = *std::exchange(oldest, oldest->next);
    work.run(work);
  }
}

scheduler* host_loop::choose() noexcept {
  if (own().budget <= 0) renew_budget(own());
  if (!own().has_ready()) own().expire_timers();
  return own().has_ready() ? &own() : nullptr;
}

scheduler* host_loop::choose_at_random() noexcept {
  poll_descriptors();
  scheduler* chosen = nullptr;
  std::size_t candidates = 0;
  for (const auto& each : processors_) {
    if (each->has_ready() && choices_->below(++candidates) == 0) chosen = each.get();
  }
  if (chosen != nullptr) {
    chosen->shuffle(*choices_);
    chosen->set_budget(1 + static_cast<int>(choices_->below(longest_seeded_slice_)));
    chosen->trim_stacks(clock::now());
  }
  return chosen;
}

void host_loop::renew_budget(scheduler& next) {
  time_point now = clock::now();
  const int allowance =
      switches_.next_allowance(now, next.longest_budget(), run_.has_virtual_time());
  if (now - shared_ >= turn / 2) {
    poll_descriptors();
    if (run_.others != nullptr) run_.others->poll(64);
    next.trim_stacks(now);
    boost::this_fiber::yield();
    switches_.restart(shared_ = now = clock::now());
  }
  run_errands();
  if (next.launches.pool_member) next.launches.pool_member->look_at_submissions();
  next.expire_timers_until(run_.has_virtual_time() ? run_.now() : now);
  next.set_budget(allowance + (next.timers().has_high_priority() ? 0 : 1));
}

void host_loop::idle() {
  if (inbox_.load(std::memory_order_relaxed) != nullptr) return;
  worker* const member = own().launches.pool_member.get();
  if (member != nullptr && !member->try_to_rest()) return;
  rest();
  if (member != nullptr) member->stop_resting();
}

void host_loop::rest() {
  const time_point deadline = run_.has_virtual_time() ? never : own().timers().next_deadline();
  if (run_.others != nullptr && listen(deadline)) return;
  if (run_.others != nullptr || !may_spin()) return sleep(deadline);
  if (spin(deadline)) return;

  const std::uint64_t stalls = run_.stalls();
  const time_point since = clock::now();
  sleep(deadline);
  // Spinning also delays the discovery that everyone is blocked.
  if (run_.stalls() != stalls) return spin_limit_.shorten();
  // An errand may have come before it fell asleep.
  const time_point roused = std::max(roused_at_, since);
  spin_limit_.learn(roused - since, clock::now() - roused);
}

/// Spinning would keep the thread from the very fibre that has our next message.
bool host_loop::may_spin() const noexcept {
  return fibres_on_this_thread() == 0 && run_.has_other_threads();
}

bool host_loop::has_core_to_spare() const noexcept {
  return may_spin() && !run_.is_oversubscribed();
}

void host_loop::linger(duration length) const noexcept {
  if (own().has_ready() || !has_core_to_spare()) return;
  const time_point end = clock::now() + length;
  while (inbox_.load(std::memory_order_relaxed) == nullptr && clock::now() < end) relax();
}

bool host_loop::catch_wake_up(errand& waiter) noexcept {
  if (!has_core_to_spare()) return false;
  for (int turns = 0; turns < 32; ++turns, relax()) {
    errand* top = inbox_.load(std::memory_order_acquire);
    if (top == nullptr) continue;
    __builtin_prefetch(&inbox_, 1);
    fetch_with(*top);
    // Any other errand is left to the host, which has the stack for it and keeps their order.
    return top == &waiter && waiter.next == nullptr && inbox_.compare_exchange_strong(top, nullptr);
  }
  return false;
}

/// Returns whether there is now something to do.
bool host_loop::spin(time_point deadline) const noexcept {
  const auto has_mail = [this] { return inbox_.load(std::memory_order_relaxed) != nullptr; };
  if (run_.is_oversubscribed()) {
    // Whoever we wait for may need this core.
    for (int turns = 0; turns < 4 && !has_mail(); ++turns) std::this_thread::yield();
    return has_mail();
  }
  for (time_point give_up = never;;) {
    // A poll takes about as long as the turns that it replaces.
    const bool polls = poller_ && poller_->has_waiters();
    if (poll_descriptors()) return true;
    for (int turns = 0; turns < (polls ? 1 : 32); ++turns) {
      if (has_mail()) return true;
      relax();
    }
    // A handle may be in the hands of one of the user's fibres on this very thread.
    if (domain::live_handles > 0) boost::this_fiber::yield();
    const time_point now = clock::now();
    if (now >= deadline) return true;
    if (now >= give_up) return false;
    if (give_up == never) {
      give_up = now + spin_limit_.length();
    } else if (now + spin_limit_.length() - give_up > 10us) {
      // The kernel may have put the other thread on this core, behind us.
      std::this_thread::yield();
    }
  }
}

/// Like `spin`, for a run on several ranks. Their messages come only to a thread that asks.
bool host_loop::listen(time_point deadline) const noexcept {
  for (const time_point since = clock::now();;) {
    run_.others->poll(1);
    if (inbox_.load(std::memory_order_relaxed) != nullptr || poll_descriptors()) return true;
    if (fibres_on_this_thread() > 0 || domain::live_handles > 0) boost::this_fiber::yield();
    const time_point now = clock::now();
    if (now >= deadline) return true;
    if (now - since > 2ms) return false;
    // There may be more ranks than cores.
    if (now - since > 10us) std::this_thread::yield();
  }
}

void host_loop::sleep(time_point deadline) {
  deadline = std::min(deadline, own().trim_stacks(clock::now()));
  const bool in_poller = poller_ && poller_->prepare_for_sleep();
  std::unique_lock locked(run_.mutex());
  errand* expected = nullptr;
  if (!inbox_.compare_exchange_strong(expected, &asleep_mark_)) return;
  asleep_ = true;
  run_.host_slept();
  const auto is_roused = [this] { return !asleep_; };
  if (in_poller && asleep_) {
    asleep_in_poller_ = true;
    locked.unlock();
    poller_->wait(deadline);
    locked.lock();
    asleep_in_poller_ = false;
    rouse_self();
  } else if (deadline != never && !roused_.wait_until(locked, deadline, is_roused)) {
    rouse_self();
  }
  roused_.wait(locked, is_roused);
  locked.unlock();
  if (in_poller) poller_->deliver();
}

/// Does nothing if a poster has replaced the mark, and so has the duty.
void host_loop::rouse_self() noexcept {
  errand* expected = &asleep_mark_;
  if (inbox_.compare_exchange_strong(expected, nullptr)) rouse();
}

}  // namespace tryst::detail
