// Runs a user's handlers for arrivals and timers.
#include <fmt/format.h>

#include <tryst/sim/custom.hpp>
#include <unordered_map>

#include "base/blame.hpp"
#include "base/min_heap.hpp"
#include "nodes/savable.hpp"
#include "nodes/user_node.hpp"

namespace tryst::sim::detail {
namespace {

/// A user's state, as a value.
class owned_state {
 public:
  owned_state(const behaviour& original, const network& net, node_id id) : net_(net), id_(id) {
    try {
      state_ = original.copy();
    } catch (...) {
      rethrow_blaming(fmt::format("copying the state of '{}' failed", net.name_of(id)));
    }
  }

  owned_state(const owned_state& other) : owned_state(*other.state_, other.net_, other.id_) {}
  behaviour* operator->() const noexcept { return state_.get(); }

 private:
  const network& net_;
  node_id id_;
  std::unique_ptr<behaviour> state_;
};

class custom_node final : public capable<user_node, copied<custom_node>> {
 public:
  custom_node(const node_setup& setup, const behaviour& initial, const custom_options& options)
      : capable(setup, options), state_(initial, setup.net, setup.id) {}

  /// A job made here, or sent a second time, stays only from now.
  void leave(const job& which, tick departs, std::uint32_t copies) {
    const auto stay = present_.extract(number_of(which));
    const tick arrived = stay ? stay.mapped().arrived : now();
    leaving_.add({arrived, arrived, departs, data_of(which).job_class, copies}, now(), stats_);
  }

  const visit* visit_of(const job& which) const {
    const auto found = present_.find(number_of(which));
    return found != present_.end() ? &found->second : nullptr;
  }

  void lose(const job& which) {
    if (const auto stay = present_.extract(number_of(which))) stats_.stayed(stay.mapped(), now());
  }

 private:
  struct timer {
    tick due;
    std::uint64_t order;
    std::uint64_t tag;
    tick cause;  ///< The arrival that set it off, or `before_start`.
    auto key() const noexcept { return std::pair(due, order); }
  };

  class context final : public context_base<node_context, custom_node> {
   public:
    context(custom_node& self, tick cause, outbox& out) : context_base(self, cause, &out) {}

    void set_timer(double after, std::uint64_t tag) override {
      self_.timers_.push({time_after(after), self_.timers_set_++, tag, cause_});
      self_.next_wake_ = self_.timers_.top().due;
    }
  };

  std::size_t jobs_to_copy() const noexcept override {
    return present_.size() + leaving_.size() + timers_.size();
  }

  void on_start(outbox& out) override {
    context starting(*this, before_start, out);
    starting.run("on_start", [&] { state_->on_start(starting); });
  }

  void on_arrival(const job_data& data, std::uint64_t number, outbox& out) override {
    present_.emplace(number, visit{now(), now(), never, data.job_class, 0});
    context arriving(*this, now(), out);
    arriving.run("on_arrival", [&] { state_->on_arrival(arriving, wrap(data, number)); });
    holds(present_.size());
  }

  void on_logged_arrival(const job_data& data, std::uint64_t number, outbox& out) override {
    log().open(number, data, now());
    log().start(number, now());
    on_arrival(data, number, out);
  }

  void on_wake(outbox& out) override {
    const timer due = timers_.pop();
    next_wake_ = timers_.empty() ? never : timers_.top().due;
    context waking(*this, due.cause, out);
    waking.run("on_timer", [&] {
      if (!state_->on_timer(waking, due.tag))
        waking.fail("set a timer, but has no on_timer(context, tag)");
    });
  }

  void on_persist(archive& saved) override {
    saved(created_, draws_, timers_set_, timers_, present_, leaving_);
    try {
      state_->persist(saved);
    } catch (...) {
      rethrow_blaming(fmt::format("'{}' failed in persist", net().name_of(id())));
    }
  }

  void enter_open_visits(node_statistics& into, tick end, tick horizon) const override {
    for (const visit& each : leaving_) into.settle(each, end, horizon);
    for (const auto& each : present_) into.remains(each.second, end);
  }

  owned_state state_;
  std::uint64_t timers_set_ = 0;
  min_heap<timer> timers_;
  std::unordered_map<std::uint64_t, visit> present_;
};

class custom_kind final : public user_kind {
 public:
  custom_kind(std::unique_ptr<behaviour> initial, custom_options chosen)
      : user_kind(std::move(chosen)), initial_(std::move(initial)) {
    try {
      archive trial;
      facts().can_be_saved = initial_->copy()->persist(trial);
    } catch (...) {
      rethrow_blaming(fmt::format("copying or saving a state of kind '{}' failed", name()));
    }
  }

  std::unique_ptr<node> make(const node_setup& setup) const override {
    return make_node<custom_node>(setup, *initial_, options());
  }

 private:
  std::unique_ptr<behaviour> initial_;
};

}  // namespace

kind make_custom(std::unique_ptr<behaviour> initial, custom_options options) {
  return kind(std::make_shared<custom_kind>(std::move(initial), std::move(options)));
}

}  // namespace tryst::sim::detail
