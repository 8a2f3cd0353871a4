// Who does which of many runs: the threads of this program, or groups of ranks.
#pragma once

#include <exception>

#include "experiment/attempt.hpp"
#include "experiment/worker_threads.hpp"
#include "transport/on_failure.hpp"
#include "transport/result_archive.hpp"

namespace tryst::sim::detail {

class run_workers {
 public:
  /// Collective. Each run takes `span` ranks. With one rank in all, `threads` runs go on at once.
  run_workers(cluster& world, std::uint32_t span, std::size_t threads)
      : world_(world), span_(span), threads_(threads), run_ranks_(world.split(span)) {}

  cluster& run_ranks() const noexcept { return *run_ranks_; }
  /// Ranks that are too few to make a group have nothing to do.
  bool is_ours(std::size_t index) const noexcept {
    return index % rank_groups() == world_.rank / span_;
  }

  /// Collective. The group whose run it is calls `work(i)`, and the first rank of all calls
  /// `deliver(i, outcome)` in the order of `i`, with what the group's first rank returned. Once the
  /// monitor says stop, no more is begun. Every rank is told how many runs were delivered.
  template <class Outcome>
  std::size_t share_out(std::size_t count, monitor& watcher,
                        const std::function<Outcome(std::size_t)>& work,
                        const std::function<void(std::size_t, Outcome&)>& deliver) const {
    std::size_t done = 0;
    if (world_.size == 1) {
      run_on_threads(count, threads_, watcher, [&](std::size_t index) -> delivery {
        return [&, index, outcome = work(index)]() mutable { deliver(index, outcome), ++done; };
      });
      return done;
    }
    while (done < count && !greatest<bool>(world_, watcher.stop)) {
      const std::size_t end = std::min(count, done + rank_groups());
      const std::size_t index = done + world_.rank / span_;
      std::optional<Outcome> own;
      together(world_, [&] {
        if (index < end) own = work(index);
      });
      together(world_, [&] {
        if (world_.rank == 0) return take_in_turn(done, end, std::move(own), deliver);
        if (own && run_ranks_->rank == 0) world_.tell(0, to_bytes(*own));
        own.reset();
      });
      done = end;
    }
    return done;
  }

  /// The same, but even if it is stopped before it begins there is one outcome to show.
  template <class Outcome>
  std::size_t share_out_at_least_one(
      std::size_t count, monitor& watcher, const std::function<Outcome(std::size_t)>& work,
      const std::function<void(std::size_t, Outcome&)>& deliver) const {
    const std::size_t done = share_out(count, watcher, work, deliver);
    monitor unstoppable;
    return done > 0 ? done : share_out(1, unstoppable, work, deliver);
  }

 private:
  std::size_t rank_groups() const noexcept { return world_.size / span_; }

  /// The first rank holds one outcome at a time. After an error it still hears the rest, so that
  /// no message is left on its way.
  template <class Outcome>
  void take_in_turn(std::size_t first, std::size_t end, std::optional<Outcome> own,
                    const std::function<void(std::size_t, Outcome&)>& deliver) const {
    std::exception_ptr error;
    for (std::size_t index = first; index < end; ++index, own.reset()) {
      if (!own)
        own = from_bytes<Outcome>(world_.hear(static_cast<std::uint32_t>(index - first) * span_));
      if (!error)
        on_failure([&] { deliver(index, *own); }, [&] { error = std::current_exception(); });
    }
    if (error) std::rethrow_exception(error);
  }

  cluster& world_;
  std::uint32_t span_;
  std::size_t threads_;
  std::unique_ptr<cluster> run_ranks_;
};

}  // namespace tryst::sim::detail
