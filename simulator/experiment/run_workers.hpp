// Who does which of many runs: the threads of this program, or groups of ranks.
#pragma once

#include "experiment/attempt.hpp"
#include "experiment/worker_threads.hpp"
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

  /// Collective. The group whose run it is calls `work(i)`, and every rank calls `deliver(i,
  /// outcome)` in the order of `i`, with what the group's first rank returned. Once the monitor
  /// says stop, no more is begun.
  template <class Outcome>
  void share_out(std::size_t count, monitor& watcher,
                 const std::function<Outcome(std::size_t)>& work,
                 const std::function<void(std::size_t, Outcome&)>& deliver) const {
    if (world_.size == 1) {
      return run_on_threads(count, threads_, watcher, [&](std::size_t index) -> delivery {
        return [&, index, outcome = work(index)]() mutable { deliver(index, outcome); };
      });
    }
    for (std::size_t first = 0; first < count && !greatest<bool>(world_, watcher.stop);
         first += rank_groups()) {
      const std::size_t index = first + world_.rank / span_;
      std::optional<Outcome> own;
      together(world_, [&] {
        if (index < std::min(count, first + rank_groups())) own = work(index);
      });
      if (run_ranks_->rank != 0) own.reset();
      std::vector<std::optional<Outcome>> all = gather(world_, std::move(own));
      together(world_, [&] {
        for (std::size_t rank = 0; rank < all.size(); ++rank) {
          if (all[rank]) deliver(first + rank / span_, *all[rank]);
        }
      });
    }
  }

 private:
  std::size_t rank_groups() const noexcept { return world_.size / span_; }

  cluster& world_;
  std::uint32_t span_;
  std::size_t threads_;
  std::unique_ptr<cluster> run_ranks_;
};

}  // namespace tryst::sim::detail
