// Who does which of many runs: the threads of this program, or teams of ranks.
#pragma once

#include "experiment/attempt.hpp"
#include "experiment/farm.hpp"
#include "protocols/shipping.hpp"

namespace tryst::sim::detail {

class workforce {
 public:
  /// Collective. Each run takes `span` ranks. With one rank in all, `engines` runs go on at once.
  workforce(cluster& world, std::uint32_t span, std::size_t engines)
      : world_(world), span_(span), engines_(engines), team_(world.split(span)) {}

  cluster& team() const noexcept { return *team_; }
  /// Ranks that are too few to make a team have nothing to do.
  bool is_ours(std::size_t index) const noexcept { return index % teams() == world_.rank / span_; }

  /// Collective. The team whose run it is calls `work(i)`, and every rank calls `deliver(i,
  /// outcome)` in the order of `i`, with what the team's first rank returned. Once the monitor says
  /// stop, no more is begun.
  template <class Outcome>
  void share_out(std::size_t count, monitor& watcher,
                 const std::function<Outcome(std::size_t)>& work,
                 const std::function<void(std::size_t, Outcome&)>& deliver) const {
    if (world_.size == 1) {
      return farm_out(count, engines_, watcher, [&](std::size_t index) -> delivery {
        return [&, index, outcome = work(index)]() mutable { deliver(index, outcome); };
      });
    }
    for (std::size_t first = 0; first < count && !greatest<bool>(world_, watcher.stop);
         first += teams()) {
      const std::size_t index = first + world_.rank / span_;
      std::optional<Outcome> own;
      together(world_, [&] {
        if (index < std::min(count, first + teams())) own = work(index);
      });
      if (team_->rank != 0) own.reset();
      std::vector<std::optional<Outcome>> all = gather(world_, std::move(own));
      together(world_, [&] {
        for (std::size_t rank = 0; rank < all.size(); ++rank) {
          if (all[rank]) deliver(first + rank / span_, *all[rank]);
        }
      });
    }
  }

 private:
  std::size_t teams() const noexcept { return world_.size / span_; }

  cluster& world_;
  std::uint32_t span_;
  std::size_t engines_;
  std::unique_ptr<cluster> team_;
};

}  // namespace tryst::sim::detail
