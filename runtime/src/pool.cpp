#include <fmt/format.h>

#include <tryst/pool.hpp>

#include "domain.hpp"
#include "group.hpp"
#include "misuse.hpp"
#include "platform/platform.hpp"
#include "processor_state.hpp"
#include "worker.hpp"

namespace tryst {
namespace detail {

/// What a `pool` shares with the PARs that were submitted to it from outside. Every process in the
/// pool descends from one of those, so it outlives them all.
struct pool_state {
  explicit pool_state(std::size_t count) : processors(count) {}

  /// Starts the threads, if this run has not used the pool before.
  std::shared_ptr<worker_set> workers_in(domain& run, site where) {
    const std::lock_guard locked(mutex);
    const auto scheduler_of = [&](processor& each) -> scheduler& {
      return state_of(each, where).scheduler_in(run, where);
    };
    const std::uint64_t first = scheduler_of(processors.front()).id();
    if (first != first_id) {
      std::vector<scheduler*> all;
      for (processor& each : processors) all.push_back(&scheduler_of(each));
      workers = worker_set::start(*this, all);
      first_id = first;
    }
    return workers;
  }

  std::vector<processor> processors;
  std::mutex mutex;
  std::uint64_t first_id = 0;  ///< Of the first processor, which has a new one in each run.
  std::shared_ptr<worker_set> workers;
};

namespace {

/// Under a seed there are no threads to steal, so the seed deals out the children.
void deal_at_random(pool_state& pool, group& children, const batch& all) {
  small_random& choices = children.processor().random();
  try {
    for (std::size_t index = 0; index < all.end; ++index) {
      task child = all.child(index);
      child.place = &pool.processors[choices.below(pool.processors.size())];
      children.start(child, all.traits, true);
    }
  } catch (...) {
    children.fail(std::current_exception());
  }
}

}  // namespace

void run_pooled(pool& workers, const task* tasks, std::size_t count, bool replicated) {
  const site where = tasks->where;
  scheduler& here = processor_for_par(where);
  if (!workers.state_) throw misuse(where, "this pool has been moved from");
  if (count == 0) return;
  group children(here);
  batch all = children.make_batch(tasks, count, replicated);
  family siblings{here.launches.new_family_serial()};
  all.traits.pooled = &siblings;
  const bool high_priority = all.traits.high_priority;

  if (worker* member = here.launches.pool_member.get();
      member != nullptr && member->set().serves(workers.state_.get())) {
    children.offer(all, member->offered(high_priority));
    here.launches.attend_to_pool(high_priority);
    member->set().call_for_help(member);
    return children.join(where);
  }
  const std::shared_ptr<pool_state> kept = workers.state_;
  if (here.run().options().seed) {
    deal_at_random(*kept, children, all);
  } else {
    worker_set& set = *kept->workers_in(here.run(), where);
    children.offer(all, set.submitted(high_priority));
    set.call_for_help(nullptr);
  }
  children.join(where);
}

}  // namespace detail

pool::pool() : pool(platform::usable_cores()) {}

pool::pool(std::size_t processors) {
  constexpr std::size_t most = 4096;
  if (processors == 0 || processors > most) {
    throw usage_error(fmt::format("a pool has from 1 to {} processors, not {}", most,
                                  static_cast<long>(processors)));
  }
  state_ = std::make_shared<detail::pool_state>(processors);
}

std::size_t pool::size() const noexcept { return state_ ? state_->processors.size() : 0; }

}  // namespace tryst
