#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <mutex>
#include <tryst/detail/conduit.hpp>

#include "batch.hpp"

namespace tryst::detail {

/// Batches that wait outside the ready queue, by their depth in the tree of processes and by age.
class backlog {
 public:
  bool empty() const noexcept { return occupied_ == 0; }
  /// May also be true for a depth beyond the last level.
  bool has_depth(std::uint32_t depth) const noexcept { return (occupied_ & bit_for(depth)) != 0; }

  /// Among equals, each of these three gives the one that came first. There must be one.
  batch& deepest() const noexcept {
    return *levels_[last_level - static_cast<unsigned>(std::countl_zero(occupied_))].front().of;
  }
  batch& shallowest() const noexcept {
    const auto level = static_cast<unsigned>(std::countr_zero(occupied_));
    return *(level < last_level ? levels_[level].front() : levels_[level].back()).of;
  }
  batch& oldest() const noexcept { return *by_age_.front().of; }

  /// A batch that has begun keeps its place ahead of its equals.
  void add(batch& waiting) noexcept {
    const std::uint32_t depth = waiting.traits.depth;
    waiting.by_depth.of = waiting.by_age.of = &waiting;
    by_age_.push_back(waiting.by_age);
    occupied_ |= bit_for(depth);
    list<batch_hook>& level = levels_[std::min(depth, last_level)];
    if (depth >= last_level || waiting.begun) {
      for (batch_hook& other : level) {
        if (other.of->traits.depth < depth + (waiting.begun ? 1 : 0)) {
          return other.put_before(waiting.by_depth);
        }
      }
    }
    level.push_back(waiting.by_depth);
  }

  void remove(const batch& waiting) noexcept {
    const std::uint32_t depth = waiting.traits.depth;
    waiting.by_age.unlink();
    waiting.by_depth.unlink();
    if (levels_[std::min(depth, last_level)].empty()) occupied_ &= ~bit_for(depth);
  }

  void make_youngest(batch& waiting) noexcept {
    waiting.by_age.unlink();
    by_age_.push_back(waiting.by_age);
  }

  list<batch_hook>& all() noexcept { return by_age_; }

 private:
  /// It holds all that are deeper too, deepest first.
  static constexpr std::uint32_t last_level = 63;

  static std::uint64_t bit_for(std::uint32_t depth) noexcept {
    return std::uint64_t{1} << std::min(depth, last_level);
  }

  std::uint64_t occupied_ = 0;
  list<batch_hook> by_age_;
  std::array<list<batch_hook>, last_level + 1> levels_;
};

/// Some children of a batch, which whoever took them must start.
struct portion {
  const batch* from = nullptr;  ///< Null if there were none.
  std::size_t first = 0;
  std::size_t count = 0;
};

/// A backlog from which any worker of a pool may take. The lock guards the `next` of its batches.
/// A batch is in it exactly while it has children left, and lasts until all its children have
/// ended.
class alignas(2 * cache_line) shared_backlog {
 public:
  /// It may be out of date, but never for a batch that the calling thread added.
  bool seems_empty() const noexcept { return !is_stocked_.load(std::memory_order_relaxed); }

  void add(batch& waiting) noexcept {
    const std::lock_guard locked(lock_);
    batches_.add(waiting);
    is_stocked_.store(true, std::memory_order_relaxed);
  }

  /// One child of the deepest batch, if that is deeper than `depth`.
  portion take_deeper_than(std::uint32_t depth) noexcept {
    const std::lock_guard locked(lock_);
    if (batches_.empty()) return {};
    batch& deepest = batches_.deepest();
    return deepest.traits.depth > depth ? take(deepest, 1) : portion{};
  }

  /// The serial of the deepest batch's family, or 0.
  std::uint64_t next_family() noexcept {
    const std::lock_guard locked(lock_);
    return batches_.empty() ? 0 : batches_.deepest().traits.pooled->serial;
  }

  portion take_oldest() noexcept {
    const std::lock_guard locked(lock_);
    if (batches_.empty()) return {};
    batch& oldest = batches_.oldest();
    batches_.make_youngest(oldest);
    return take(oldest, 1);
  }

  /// Half of the shallowest batch, which is likely to be the most work.
  portion steal() noexcept {
    const std::lock_guard locked(lock_);
    if (batches_.empty()) return {};
    batch& shallowest = batches_.shallowest();
    return take(shallowest, shallowest.size() - shallowest.size() / 2);
  }

  /// Takes whatever is left of a batch that was added here, and returns how many that was.
  std::size_t withdraw(batch& unwanted) noexcept {
    const std::lock_guard locked(lock_);
    return unwanted.size() == 0 ? 0 : take(unwanted, unwanted.size()).count;
  }

 private:
  portion take(batch& from, std::size_t count) noexcept {
    const portion taken{&from, from.next, count};
    from.next += count;
    if (from.size() == 0) {
      batches_.remove(from);
      is_stocked_.store(!batches_.empty(), std::memory_order_relaxed);
    }
    return taken;
  }

  spin_lock lock_;
  std::atomic<bool> is_stocked_{false};
  backlog batches_;
};

}  // namespace tryst::detail
