// Runs a user's node, and holds it to its lookahead.
#include <fmt/format.h>

#include <tryst/sim/custom.hpp>
#include <unordered_map>

#include "base/blame.hpp"
#include "base/min_heap.hpp"
#include "nodes/open_visits.hpp"
#include "nodes/savable.hpp"
#include "random/distribution.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim::detail {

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

class custom_node final : public capable<node, copied<custom_node>> {
 public:
  custom_node(const node_setup& setup, const behaviour& initial, const custom_options& options)
      : capable(setup),
        state_(initial, setup.net, setup.id),
        class_(options.job_class.empty() ? 0 : setup.net.class_index(options.job_class)) {}

 private:
  /// Jobs made here are numbered from this on, to keep their routing draws apart from arrivals'.
  static constexpr std::uint64_t first_created = std::uint64_t{1} << 62U;

  struct timer {
    tick due;
    std::uint64_t order;
    std::uint64_t tag;
    tick cause;  ///< The arrival that set it off, or `before_start`.
    auto key() const noexcept { return std::pair(due, order); }
  };

  static constexpr tick before_start = -2 * last_tick;

  class context final : public node_context {
   public:
    context(custom_node& self, tick cause, outbox& out) : self_(self), cause_(cause), out_(out) {}
    context(const context&) = delete;
    context& operator=(const context&) = delete;
    ~context() = default;

    double now() const override { return time().to_units(self_.now()); }
    std::string name() const override { return self_.net().name_of(self_.id()); }
    std::size_t outputs() const override { return links().size(); }
    std::string_view class_of(const job& which) const override {
      return self_.net().classes[which.data_.job_class];
    }
    double age_of(const job& which) const override {
      return time().to_units(self_.now() - which.data_.born);
    }

    void send(const job& which, double after) override {
      const tick departs = departure_time(after);
      self_.leave(which, departs,
                  for_user([&] { return self_.send(which.data_, which.visit_, departs, out_); }));
    }

    void send_to(std::size_t output, const job& which, double after) override {
      if (output >= outputs() || !links()[output].carries_jobs) {
        fail(fmt::format("sent a job to output {}, but has no such output that carries jobs",
                         output));
      }
      const tick departs = departure_time(after);
      for_user([&] { self_.send_by(links()[output], which.data_, which.visit_, departs, out_); });
      self_.leave(which, departs, 1);
    }

    void absorb(const job& which) override { self_.leave(which, self_.now(), 0); }

    void drop(const job& which) override {
      self_.stats_.dropped(self_.now(), which.data_.job_class);
      if (const auto stay = self_.present_.extract(which.visit_))
        self_.stats_.stayed(stay.mapped(), self_.now());
    }

    job create() override {
      const std::uint64_t number = self_.created_++;
      return wrap(for_user([&] { return self_.make_job(number, self_.class_); }),
                  first_created + number);
    }

    void set_timer(double after, std::uint64_t tag) override {
      self_.timers_.push({time_after(after), self_.timers_set_++, tag, cause_});
      self_.next_wake_ = self_.timers_.top().due;
    }

    double draw(const duration& from) override {
      const double drawn =
          distribution_of(from).draw(self_.stream(purpose::custom), self_.draws_++);
      return time().to_units(to_ticks(from, drawn, time()));
    }

    double uniform() override { return self_.stream(purpose::custom).unit(self_.draws_++); }

    [[noreturn]] void fail(std::string_view what) const {
      ours_ = std::make_exception_ptr(
          run_error(fmt::format("at time {}, '{}' {}", now(), name(), what)));
      std::rethrow_exception(ours_);
    }

    /// Runs one of the user's functions, and notes the node if that throws.
    template <class Call>
    void run(std::string_view hook, Call call) {
      try {
        call();
      } catch (...) {
        if (std::current_exception() == ours_) throw;
        rethrow_blaming(fmt::format("at time {}, '{}' failed in {}", now(), name(), hook));
      }
    }

   private:
    /// What this throws goes up through the user's function, but is no fault of that.
    template <class Work>
    std::invoke_result_t<Work> for_user(Work work) const {
      try {
        return work();
      } catch (...) {
        ours_ = std::current_exception();
        throw;
      }
    }

    timebase time() const noexcept { return self_.net().time; }
    std::span<const output> links() const noexcept { return self_.net().outputs(self_.id()); }

    tick time_after(double length) const {
      if (!(length >= 0))
        fail(fmt::format("asked for a delay of {}, which is not 0 or more", length));
      return for_user([&] { return self_.later(self_.now(), time().to_ticks(length)); });
    }

    tick departure_time(double after) const {
      const tick departs = time_after(after);
      if (departs - cause_ < self_.least_delay()) {
        fail(
            fmt::format("broke its declared lookahead of {}: it sent a job to leave at {}, only {} "
                        "after the arrival that caused it",
                        time().to_units(self_.least_delay()), time().to_units(departs),
                        time().to_units(departs - cause_)));
      }
      return departs;
    }

    custom_node& self_;
    tick cause_;
    outbox& out_;
    mutable std::exception_ptr ours_;
  };

  static job wrap(const job_data& data, std::uint64_t number) noexcept { return {data, number}; }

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

  void on_wake(outbox& out) override {
    const timer due = timers_.pop();
    next_wake_ = timers_.empty() ? never : timers_.top().due;
    context waking(*this, due.cause, out);
    waking.run("on_timer", [&] {
      if (!state_->on_timer(waking, due.tag))
        waking.fail("set a timer, but has no on_timer(context, tag)");
    });
  }

  /// A job made here, or sent a second time, stays only from now.
  void leave(const job& which, tick departs, std::uint32_t copies) {
    const auto stay = present_.extract(which.visit_);
    const tick arrived = stay ? stay.mapped().arrived : now();
    leaving_.add({arrived, arrived, departs, which.data_.job_class, copies}, now(), stats_);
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
  std::uint32_t class_;
  std::uint64_t created_ = 0;
  std::uint64_t draws_ = 0;
  std::uint64_t timers_set_ = 0;
  min_heap<timer> timers_;
  std::unordered_map<std::uint64_t, visit> present_;
  open_visits leaving_;
};

namespace {

class custom_kind final : public kind_base {
 public:
  custom_kind(std::unique_ptr<behaviour> initial, custom_options options)
      : kind_base(options.name, {.has_timers = true,
                                 .reorders = true,
                                 .endless = options.endless,
                                 .opaque = true,
                                 .product_form = false}),
        initial_(std::move(initial)),
        options_(std::move(options)) {
    require_non_negative("lookahead", options_.lookahead);
    if (!options_.job_class.empty()) require_name("class", options_.job_class);
    facts().makes_class = options_.job_class;
    try {
      archive trial;
      facts().can_be_saved = initial_->copy()->persist(trial);
    } catch (...) {
      rethrow_blaming(fmt::format("copying or saving a state of kind '{}' failed", name()));
    }
  }

  std::unique_ptr<node> make(const node_setup& setup) const override {
    return std::make_unique<custom_node>(setup, *initial_, options_);
  }

  std::uint64_t hash() const override {
    return fingerprint(options_.lookahead, options_.endless, options_.job_class);
  }
  tick lookahead(timebase time) const override { return time.to_ticks(options_.lookahead); }

 private:
  std::unique_ptr<behaviour> initial_;
  custom_options options_;
};

}  // namespace

kind make_custom(std::unique_ptr<behaviour> initial, custom_options options) {
  return kind(std::make_shared<custom_kind>(std::move(initial), std::move(options)));
}

}  // namespace tryst::sim::detail
