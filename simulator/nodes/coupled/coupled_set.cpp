#include "nodes/coupled/coupled_set.hpp"

#include "nodes/coupled/dispatcher.hpp"
#include "nodes/station/station.hpp"

namespace tryst::sim::detail {

coupled_set::coupled_set(const node_setup& setup, std::vector<std::unique_ptr<node>> members)
    : capable(setup),
      members_(std::move(members)),
      state_{timer_tree(members_.size()), std::vector<glance>(members_.size()),
             std::vector<std::list<hop>>(members_.size())} {
  for (const auto& each : members_) {
    if (net().model.nodes[each->id()].route == routing::first_free)
      state_.forks.push_back(each->id());
  }
}

coupled_set::coupled_set(const coupled_set& other)
    : capable(other), outbox(other), state_(other.state_), gridlock_(other.gridlock_) {
  members_.reserve(other.members_.size());
  for (const auto& each : other.members_) members_.push_back(node_saving(*each).copy());
}

station& coupled_set::server(node_id id) const noexcept {
  return static_cast<station&>(member(id));
}

void coupled_set::on_start(outbox& out) {
  outside_ = &out;
  for (const auto& each : members_) {
    each->on_start(*this);
    each->make_initial_jobs([&](const job_data& job) { each->receive(0, job, none, *this); });
    look_at(*each);
  }
  settle();
}

void coupled_set::arrive_with_care(tick time, const job_data& job, link_id link, node_id target,
                                   outbox& out) {
  outside_ = &out;
  reach(time);
  ++arrivals_;
  member(target).receive(time, job, link, *this);
  look_at(member(target));
  settle();
}

void coupled_set::on_wake(outbox& out) {
  outside_ = &out;
  may_dispatch_ = state_.next_opening <= now();
  settle();
}

void coupled_set::post(const departure& leaving, const job_data& job) {
  post_held(leaving, job, not_held);
}

void coupled_set::post_held(const departure& leaving, const job_data& job, std::uint64_t number) {
  const bool stays = leaving.target == none || has(leaving.target);
  if (!stays && leaving.time == now()) return outside_->post(leaving, job);
  const hop moving{stays ? leaving.arrives() : leaving.time,
                   state_.ever_sent++,
                   number,
                   leaving.via->link,
                   leaving.target,
                   job};
  const bool needs_only_room = number != not_held && moving.target != none &&
                               moving.target != sender_of(moving) &&
                               !net().facts(moving.target).baulks;
  if (needs_only_room) {
    roomier_.push_back(moving.target);
    return block(moving);
  }
  state_.sent.push(moving);
  holds(state_.sent.size());
}

void coupled_set::block(const hop& moving) {
  state_.blocked[place_of(moving.target)].push_back(moving);
  if (net().coupled.may_gridlock(moving.target)) suspects_.push_back(sender_of(moving));
}

void coupled_set::settle() {
  for (;;) {
    const timer_tree::timer first = state_.timers.first();
    const tick next_hop = state_.sent.empty() ? never : state_.sent.top().time;
    const bool has_moves =
        !roomier_.empty() || moved_in_ < moving_in_.size() || may_dispatch_ || next_hop <= now();
    if (first.time <= now() && !(first.can_wait && has_moves)) {
      fire(first.place);
    } else if (!roomier_.empty()) {
      unblock_one();
    } else if (moved_in_ < moving_in_.size()) {
      deliver(moving_in_[moved_in_++]);
    } else if (may_dispatch_) {
      dispatch_one();
    } else if (has_moves) {
      move(state_.sent.pop());
    } else {
      next_wake_ = std::min({first.time, next_hop, state_.next_opening});
      break;
    }
  }
  for (const node_id each : suspects_) look_for_gridlock(each);
  suspects_.clear();
  moving_in_.clear();
  moved_in_ = 0;
}

void coupled_set::fire(std::uint32_t place) {
  node& sleeper = *members_[place];
  sleeper.reach(now());
  sleeper.on_wake(*this);
  look_at(sleeper);
}

void coupled_set::look_at(node& changed) {
  const node_id id = changed.id();
  const std::uint32_t place = place_of(id);
  state_.timers.set({changed.next_wake(), changed.timer_can_wait(), place});
  glance& seen = state_.glances[place];
  const std::uint32_t before = std::exchange(
      seen.present,
      static_cast<std::uint32_t>(std::min<std::uint64_t>(changed.jobs_present(), none)));
  if (!state_.blocked[place].empty()) {
    if (seen.present < before) roomier_.push_back(id);
    if (net().coupled.may_gridlock(id)) suspects_.push_back(id);
  }
  if (state_.forks.empty()) return;
  seen.has_spare_server = net().facts(id).is_server && server(id).has_spare_server();
  may_dispatch_ = may_dispatch_ || seen.has_spare_server ||
                  (seen.present > before && net().model.nodes[id].route == routing::first_free);
}

void coupled_set::unblock_one() {
  station& target = server(roomier_.back());
  std::list<hop>& line = state_.blocked[place_of(target.id())];
  const auto has_room = [&](const hop& each) { return target.has_room(each.job.job_class); };
  const auto fits = target.has_room(none) ? std::ranges::find_if(line, has_room) : line.end();
  if (fits == line.end()) return roomier_.pop_back();
  target.expect_job();
  moving_in_.push_back(*fits);
  line.erase(fits);
  vacate(moving_in_.back());
}

void coupled_set::dispatch_one() {
  const resident* oldest = nullptr;
  hop found{now(), 0, not_held, none, none, {}};
  std::uint32_t becomes = none;
  state_.next_opening = never;
  const auto try_ways = [&](node_id fork, const resident& first) {
    for (const way& each : member(fork).lane_for(first.job).ways) {
      const output& via = net().outputs(fork)[each.output];
      const std::uint32_t job_class = each.class_after(first.job.job_class);
      const glance* const seen = &state_.glances[place_of(via.target)];
      for (std::uint32_t index = 0; index < via.targets; ++index) {
        const node_id target = via.target + index;
        if (!seen[index].has_spare_server || !server(target).has_room(job_class)) continue;
        const tick idle = server(target).idle_from(now());
        state_.next_opening = std::min(state_.next_opening, idle);
        if (idle > now()) continue;
        std::tie(oldest, becomes, found.link, found.target) =
            std::tuple(&first, job_class, via.link, target);
        return;
      }
    }
  };
  for (const node_id fork : state_.forks) {
    for (const auto& [job_class, line] : static_cast<const dispatcher&>(member(fork)).lines()) {
      if (line.empty()) continue;
      const resident& first = line.front();
      const bool is_older = oldest == nullptr || first.arrived < oldest->arrived ||
                            (sender_of(found) == fork && first.number < oldest->number);
      if (is_older) try_ways(fork, first);
    }
  }
  may_dispatch_ = oldest != nullptr;
  if (oldest == nullptr) return;
  auto& fork = static_cast<dispatcher&>(member(sender_of(found)));
  found.job = fork.let_go(oldest->job.job_class, now());
  found.job.job_class = becomes;
  look_at(fork);
  deliver(found);
}

void coupled_set::move(hop moving) {
  if (moving.target == none) {
    choose_shortest(moving);
  } else if (!has(moving.target)) {
    return outside_->post({now(), &net().output_of(moving.link), moving.target}, moving.job);
  }
  if (moving.held != not_held && net().facts(moving.target).blocks) {
    const node_id sender = sender_of(moving);
    if (moving.target == sender) {
      server(sender).expect_job();
    } else if (server(moving.target).must_wait(moving.job.job_class)) {
      return block(moving);
    }
  }
  deliver(moving);
}

void coupled_set::choose_shortest(hop& moving) const {
  const node_id sender = sender_of(moving);
  std::uint64_t fewest = ~std::uint64_t{0};
  const way* chosen = nullptr;
  for (const way& each : member(sender).lane_for(moving.job).ways) {
    const output& via = net().outputs(sender)[each.output];
    const glance* const seen = &state_.glances[place_of(via.target)];
    for (std::uint32_t index = 0; index < via.targets && fewest > 0; ++index) {
      // A job that keeps its place while it chooses does not count itself.
      const bool is_own = moving.held != not_held && via.target + index == sender;
      const std::uint64_t present = seen[index].present - static_cast<std::uint32_t>(is_own);
      if (present >= fewest) continue;
      std::tie(fewest, chosen, moving.link, moving.target) =
          std::tuple(present, &each, via.link, via.target + index);
    }
  }
  if (chosen != nullptr) moving.job.job_class = chosen->class_after(moving.job.job_class);
}

void coupled_set::vacate(hop& moving) {
  station& sender = server(sender_of(moving));
  sender.let_go(std::exchange(moving.held, not_held), moving.job, now());
  look_at(sender);
}

void coupled_set::deliver(hop moving) {
  if (moving.held != not_held) vacate(moving);
  outside_->note_inner_hop(now(), moving.link, moving.target, moving.job);
  member(moving.target).receive(now(), moving.job, moving.link, *this);
  look_at(member(moving.target));
}

std::size_t coupled_set::jobs_to_copy() const noexcept {
  constexpr std::size_t for_a_node = 12;
  std::size_t jobs = state_.sent.size();
  for (const auto& each : members_) jobs += for_a_node + node_saving(*each).jobs_to_copy();
  return jobs;
}

void coupled_set::on_persist(archive& saved) {
  for (const auto& each : members_) node_saving(*each).persist(saved);
  saved(state_.sent, state_.ever_sent, state_.next_opening, gridlock_);
  for (std::list<hop>& line : state_.blocked) saved(line);
  if (!saved.is_reading()) return;

  const auto is_possible = [&](const hop& each) {
    if (each.link >= net().model.links.size() || !has(sender_of(each))) return false;
    const link_entry& link = net().model.links[each.link];
    return each.job.job_class < net().classes.size() && each.job.origin() < net().size() &&
           (each.held == not_held || net().facts(link.from).is_server) &&
           (each.target == none ? net().model.nodes[link.from].route == routing::shortest
                                : each.target - link.to < link.targets);
  };
  bool is_sound =
      std::ranges::all_of(state_.sent, is_possible) &&
      std::ranges::all_of(gridlock_.nodes, [&](node_id id) { return id < net().size(); });
  for (const auto& each : members_) {
    is_sound =
        is_sound && std::ranges::all_of(state_.blocked[place_of(each->id())], [&](const hop& job) {
          return is_possible(job) && job.target == each->id() && job.held != not_held &&
                 net().facts(job.target).blocks;
        });
  }
  if (!is_sound) throw model_error("a job between coupled nodes is not where it could be");
  for (const auto& each : members_) look_at(*each);
  suspects_.clear();
}

void coupled_set::on_resume(const node& replaced) noexcept {
  const auto& before = static_cast<const coupled_set&>(replaced).members_;
  for (std::size_t place = 0; place < members_.size(); ++place)
    node_saving(*members_[place]).resume(*before[place]);
}

}  // namespace tryst::sim::detail
