#include "worker.hpp"

#include <algorithm>

#include "host_loop.hpp"
#include "placement.hpp"

namespace tryst::detail {
namespace {

/// How long to hold a child back for a worker that is busy, and may stay so.
constexpr std::chrono::milliseconds longest_courtesy{1};
/// How long to leave it out after that, so that little time is lost in all.
constexpr std::chrono::milliseconds between_courtesies{50};

}  // namespace

std::shared_ptr<worker_set> worker_set::start(const pool_state& pool,
                                              const std::vector<scheduler*>& processors) {
  auto made = std::make_shared<worker_set>(pool);
  made->idle_.reserve(processors.size());
  for (scheduler* each : processors) {
    made->workers_.emplace_back(*made, *each, made->workers_.size(), processors.size());
  }
  for (worker& each : made->workers_) {
    each.until_joined_ = std::shared_ptr<worker>(made, &each);
    each.call_.prepare<&worker::join_pool>(each);
    each.processor_.driver().post(each.call_);
  }
  return made;
}

void worker_set::call(worker* wanted, const worker* caller) noexcept {
  const std::lock_guard locked(mutex_);
  // The last to rest is the likeliest to be spinning still.
  for (auto each = idle_.rbegin(); wanted == nullptr && each != idle_.rend(); ++each) {
    if (*each != caller) wanted = *each;
  }
  if (std::erase(idle_, wanted) == 0) return;
  any_idle_.store(!idle_.empty(), std::memory_order_relaxed);
  wanted->processor_.driver().post(wanted->call_);
}

bool worker_set::seems_to_have_work() const noexcept {
  const auto is_stocked = [](const std::array<shared_backlog, 2>& lanes) {
    return !lanes[0].seems_empty() || !lanes[1].seems_empty();
  };
  return is_stocked(submitted_) ||
         std::any_of(workers_.begin(), workers_.end(),
                     [&](const worker& each) { return is_stocked(each.offered_); });
}

worker::worker(worker_set& set, scheduler& processor, std::size_t index, std::size_t count)
    : set_(set), processor_(processor), index_(index), given_up_until_(count) {}

void worker::join_pool() {
  processor_.launches.pool_member = std::move(until_joined_);
  call_.prepare<&worker::answer_call>(*this);
  is_free_.store(false, std::memory_order_relaxed);
}

void worker::answer_call() { steal(search::thorough); }

bool worker::try_to_rest() noexcept {
  if (steal(search::quick)) return false;
  count_siblings(processor_.residents());
  is_free_.store(true, std::memory_order_relaxed);
  {
    const std::lock_guard locked(set_.mutex_);
    set_.idle_.push_back(this);
    set_.any_idle_.store(true, std::memory_order_relaxed);
  }
  if (!steal(search::thorough)) return true;
  stop_resting();
  return false;
}

void worker::stop_resting() noexcept {
  is_free_.store(false, std::memory_order_relaxed);
  const std::lock_guard locked(set_.mutex_);
  std::erase(set_.idle_, this);
  set_.any_idle_.store(!set_.idle_.empty(), std::memory_order_relaxed);
}

void worker::look_at_submissions() noexcept {
  for (const bool high_priority : {true, false}) {
    steal_from(set_.submitted(high_priority), search::quick);
  }
}

bool worker::steal(search how) noexcept {
  const std::size_t count = set_.workers_.size();
  for (const bool high_priority : {true, false}) {
    if (steal_from(set_.submitted(high_priority), how)) return true;
    for (std::size_t step = 1; step < count; ++step) {
      worker& victim = set_.workers_[(index_ + step) % count];
      if (steal_from(victim.offered(high_priority), how)) return true;
    }
  }
  return false;
}

bool worker::steal_from(shared_backlog& victim, search how) noexcept {
  if (how == search::quick && victim.seems_empty()) return false;
  const portion taken = victim.steal();
  if (taken.from == nullptr) return false;
  const bool could_use_help =
      taken.count > 1 || processor_.has_ready() || set_.seems_to_have_work();
  placement::steal(taken, processor_, offered(taken.from->traits.high_priority));
  if (could_use_help) set_.call_for_help(this);
  return true;
}

bool worker::lighter_worker_is_coming(std::size_t residents, shared_backlog& from) noexcept {
  const std::size_t mine = count_siblings(residents);
  const std::uint64_t family = family_.load(std::memory_order_relaxed);
  if (from.next_family() != family) return false;
  for (worker& other : set_.workers_) {
    const bool takes_part = other.family_.load(std::memory_order_relaxed) == family;
    const std::size_t theirs = takes_part ? other.siblings_.load(std::memory_order_relaxed) : 0;
    if (&other == this || theirs + theirs / 8 >= mine) continue;
    time_point& given_up_until = given_up_until_[other.index_];
    if (other.is_free_.load(std::memory_order_relaxed)) {
      given_up_until = held_back_since_ = {};
      set_.call(&other, this);
      return true;
    }
    const time_point now = std::chrono::steady_clock::now();
    if (now < given_up_until) continue;
    if (held_back_since_ == time_point{}) held_back_since_ = now;
    if (now - held_back_since_ < longest_courtesy) return true;
    given_up_until = now + between_courtesies;
  }
  return false;
}

}  // namespace tryst::detail
