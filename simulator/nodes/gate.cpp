// A sliding window or a semaphore. A job's visit lasts from its arrival until it has come back, so
// the gate's figures are those of the whole window: its service is the round trip.
#include <variant>

#include "base/ring_buffer.hpp"
#include "model/keywords.hpp"
#include "nodes/arrays/array_processing.hpp"
#include "nodes/arrays/gate_contents.hpp"
#include "nodes/gate_windows.hpp"
#include "nodes/readers.hpp"
#include "nodes/savable.hpp"
#include "nodes/servers.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim {
namespace detail {
namespace {

class gate_node final : public capable<node, copied<gate_node>, array_processing>, gate_contents {
 public:
  gate_node(const node_setup& setup, const gate& settings) : capable(setup), size_(settings.size) {
    if (!settings.in_order) window_.emplace<semaphore>();
  }

  outstanding awaited() const noexcept override {
    outstanding away;
    for_each_passed([&](const passed_job& each) {
      away = {away.jobs + 1, std::min(away.since, each.started)};
    });
    return away;
  }

  std::uint64_t jobs_present() const noexcept override { return waiting_.size() + away_; }

 private:
  template <class Use>
  decltype(auto) with_window(Use use) {
    auto* const sliding = std::get_if<sliding_window>(&window_);
    return sliding != nullptr ? use(*sliding) : use(*std::get_if<semaphore>(&window_));
  }

  template <class Visit>
  void for_each_passed(Visit visit) const {
    if (const auto* sliding = std::get_if<sliding_window>(&window_)) sliding->for_each(visit);
    if (const auto* counting = std::get_if<semaphore>(&window_)) counting->for_each(visit);
  }

  std::size_t places_taken() const noexcept {
    const auto* const sliding = std::get_if<sliding_window>(&window_);
    return sliding != nullptr ? sliding->size() : away_;
  }

  std::size_t jobs_to_copy() const noexcept override { return places_taken(); }

  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    if (places_taken() < size_) {
      pass({job, number, now(), never}, out);
    } else {
      waiting_.push_back({job, number, now(), never});
      stats_.queue_is(now(), waiting_.size());
    }
    holds(waiting_.size() + places_taken());
  }

  void on_release(const job_data& job, outbox& out) override {
    take_back(now(), job);
    for (; !waiting_.empty() && places_taken() < size_; waiting_.pop_front())
      pass(waiting_.front(), out);
  }

  void take_back(tick time, const job_data& job) override {
    const std::optional<passed_job> back =
        with_window([&](auto& window) { return window.take_back(job.id); });
    if (!back) {
      stats_.arrived(time, job.job_class);
      return stats_.dropped(time, job);
    }
    --away_;
    stats_.left({back->arrived, back->started, time, back->job_class, 0}, job.id);
  }

  void pass(const resident& next, outbox& out) {
    ++away_;
    with_window([&](auto& window) {
      window.add({next.job.id, next.arrived, now(), next.job.job_class, 0});
    });
    stats_.passed_on(send_after(next.job, next.number, next.arrived, now(), now(), out));
  }

  void on_persist(archive& saved) override {
    if (saved.is_reading()) waiting_ = {};
    with_window([&](auto& window) { saved(window, waiting_); });
    away_ = awaited().jobs;
  }

  void enter_open_visits(node_statistics& into, tick end, tick /*horizon*/) const override {
    for_each_passed([&](const passed_job& each) {
      into.remains({each.arrived, each.started, never, each.job_class, 0}, end, each.id);
    });
    for (std::size_t at = 0; at < waiting_.size(); ++at) {
      const resident& each = waiting_[at];
      into.remains({each.arrived, never, never, each.job.job_class, 0}, end, each.job.id);
    }
  }

  // For arrays of jobs.

  gate_contents* contents() noexcept override { return this; }
  sliding_window& passed() override { return std::get<sliding_window>(window_); }
  ring_buffer<resident>& waiting() noexcept override { return waiting_; }

  void on_change(tick last_pass) override {
    away_ = awaited().jobs;
    departs_at(last_pass);
    holds(waiting_.size() + places_taken());
  }

  std::uint64_t size_;
  std::variant<sliding_window, semaphore> window_;
  /// The jobs that have passed and not come back.
  std::uint64_t away_ = 0;
  ring_buffer<resident> waiting_;
};

class gate_kind final : public kind_base {
 public:
  explicit gate_kind(gate settings)
      : kind_base("gate", {.takes_releases = true,
                           .product_form = false,
                           .releases_in_order = settings.in_order,
                           .servers = settings.size}),
        settings_(settings) {
    if (settings.size == 0) throw setting_error("size", "'size' must be at least 1");
    if (settings.size >> 32U != 0) throw setting_error("size", "'size' must be less than 2^32");
  }

  std::unique_ptr<node> make(const node_setup& setup) const override {
    return make_node<gate_node>(setup, settings_);
  }

  std::uint64_t hash() const override {
    return settings_.in_order ? fingerprint(settings_.size)
                              : fingerprint(settings_.size, "any order");
  }

  std::string obstacle_to_recurrence() const override {
    return settings_.in_order ? "" : "takes its jobs back in any order";
  }

 private:
  gate settings_;
};

}  // namespace

kind read_gate(settings& keys) {
  keys.require("size");
  return gate{.size = keys.count("size").value_or(1),
              .in_order = keys.choice("in_order", truth_words) != 0U};
}

}  // namespace detail

kind::kind(gate settings) : made_(std::make_shared<detail::gate_kind>(settings)) {}

}  // namespace tryst::sim
