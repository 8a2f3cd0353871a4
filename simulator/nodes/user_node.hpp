// What the nodes that users write have in common, whether as handlers or as a process.
#pragma once

#include <exception>
#include <tryst/sim/custom.hpp>

#include "nodes/node.hpp"
#include "nodes/open_visits.hpp"
#include "random/distribution.hpp"

namespace tryst::sim::detail {

class user_kind : public kind_base {
 public:
  explicit user_kind(custom_options options);

  std::uint64_t hash() const override;
  tick lookahead(timebase time, const attribute_table& /*known*/) const override {
    return time.to_ticks(options_.lookahead);
  }

 protected:
  const custom_options& options() const noexcept { return options_; }

 private:
  custom_options options_;
};

class user_node : public node {
 public:
  user_node(const node_setup& setup, const custom_options& options);

 protected:
  /// The cause of what no arrival has set off.
  static constexpr tick before_start = -2 * last_tick;

  template <class Interface, class Node>
  class context_base;

  job wrap(const job_data& data, std::uint64_t number) const noexcept {
    return {data, group().keeps_totals ? number | job::has_totals : number};
  }
  static const job_data& data_of(const job& which) noexcept { return which.data_; }
  /// The number of the arrival that brought it, or one that no arrival has.
  static std::uint64_t number_of(const job& which) noexcept {
    return which.visit_ & ~job::has_totals;
  }
  static bool has_totals(const job& which) noexcept {
    return (which.visit_ & job::has_totals) != 0;
  }

  std::uint64_t created_ = 0;
  std::uint64_t draws_ = 0;
  /// The visits of jobs that have been sent.
  open_visits leaving_;

 private:
  /// Jobs made here are numbered from this on, to keep their routing draws apart from arrivals'.
  static constexpr std::uint64_t first_created = std::uint64_t{1} << 62U;

  void close_row(const job& which, tick left, outcome how) {
    if (stats_.has_log()) log().close(number_of(which), data_of(which), now(), left, how);
  }

  std::exception_ptr error(std::string_view what) const;
  std::exception_ptr no_such_output(std::size_t output) const;
  std::exception_ptr negative_delay(double length) const;
  std::exception_ptr broken_lookahead(tick departs, tick cause) const;
  /// Call in a handler.
  [[noreturn]] void blame(std::string_view hook) const;

  std::uint32_t class_;
};

/// The members that `node_context` and `process_context` share. It holds the node to its lookahead.
/// `Node` keeps the visits, and is told of their ends by `leave(job, departs, copies)` and
/// `lose(job)`. Its `visit_of(job)` is null for a job that it made, or has sent before.
template <class Interface, class Node>
class user_node::context_base : public Interface {
 public:
  context_base(Node& self, tick cause, outbox* out) : self_(self), cause_(cause), out_(out) {}
  context_base(const context_base&) = delete;
  context_base& operator=(const context_base&) = delete;

  double now() const final { return time().to_units(base().now()); }
  std::string name() const final { return base().net().name_of(base().id()); }
  std::size_t outputs() const final { return links().size(); }
  std::string_view class_of(const job& which) const final {
    return base().net().classes[data_of(which).job_class];
  }
  double age_of(const job& which) const final {
    return time().to_units(base().now() - data_of(which).born);
  }

  void send(const job& which, double after) final {
    if (is_over()) return;
    const tick departs = departure_time(after);
    const job_data going = as_it_leaves(which, departs);
    leave(which, departs,
          for_user([&] { return base().send(going, number_of(which), departs, *out_); }));
  }

  void send_to(std::size_t output, const job& which, double after) final {
    if (is_over()) return;
    if (output >= outputs() || !links()[output].carries_jobs) raise(base().no_such_output(output));
    const tick departs = departure_time(after);
    const job_data going = as_it_leaves(which, departs);
    for_user([&] { base().send_by(output, going, number_of(which), departs, *out_); });
    leave(which, departs, 1);
  }

  void absorb(const job& which) final {
    if (!is_over()) leave(which, base().now(), 0);
  }

  void drop(const job& which) final {
    if (is_over()) return;
    base().stats_.dropped(base().now(), data_of(which).job_class);
    self_.lose(which);
    base().close_row(which, base().now(), outcome::dropped);
  }

  job create() final {
    const std::uint64_t number = base().created_++;
    return base().wrap(for_user([&] { return base().make_job(number, base().class_); }),
                       first_created + number);
  }

  double draw(const duration& from) final {
    const double drawn =
        distribution_of(from).draw(base().stream(purpose::custom), base().draws_++);
    return time().to_units(to_ticks(from, drawn, time()));
  }

  double draw_for(const job& which, const duration& from) final {
    return time().to_units(for_user([&] {
      return base().draw_for(data_of(which), {from, time()}, purpose::custom, base().draws_++);
    }));
  }

  double uniform() final { return base().stream(purpose::custom).unit(base().draws_++); }

  [[noreturn]] void fail(std::string_view what) const { raise(base().error(what)); }

  /// Runs the user's code, and notes the node if that throws.
  template <class Call>
  void run(std::string_view hook, Call call) {
    try {
      call();
    } catch (...) {
      if (std::current_exception() == ours_) throw;
      base().blame(hook);
    }
  }

 protected:
  ~context_base() = default;

  bool is_over() const noexcept { return out_ == nullptr; }

  tick time_after(double length) const {
    if (!(length >= 0)) raise(base().negative_delay(length));
    return for_user([&] { return base().later(base().now(), time().to_ticks(length)); });
  }

  Node& self_;
  /// The arrival from which the lookahead counts, or `before_start`.
  tick cause_;
  /// Null once the run is over, when nothing that the user's code does may count.
  outbox* out_;
  /// The last exception that went up through the user's code, but did not come from it.
  mutable std::exception_ptr ours_;

 private:
  user_node& base() const noexcept { return self_; }
  timebase time() const noexcept { return base().net().time; }
  std::span<const output> links() const noexcept { return base().net().outputs(base().id()); }

  job_data as_it_leaves(const job& which, tick departs) const {
    if (!base().group().keeps_totals) return data_of(which);
    if (!has_totals(which)) {
      fail(
          "sent a job with a payload of more than 16 bytes, which leaves no room for its "
          "'mean_total_wait' and 'mean_total_service'");
    }
    const visit* const stay = self_.visit_of(which);
    return stay != nullptr
               ? base().after_visit(data_of(which), stay->arrived, stay->started, departs)
               : base().after_visit(data_of(which), base().now(), base().now(), departs);
  }

  void leave(const job& which, tick departs, std::uint32_t copies) {
    self_.leave(which, departs, copies);
    base().close_row(which, departs, outcome::served);
  }

  [[noreturn]] void raise(std::exception_ptr error) const {
    ours_ = std::move(error);
    std::rethrow_exception(ours_);
  }

  template <class Work>
  std::invoke_result_t<Work> for_user(Work work) const {
    try {
      return work();
    } catch (...) {
      ours_ = std::current_exception();
      throw;
    }
  }

  tick departure_time(double after) const {
    const tick departs = time_after(after);
    if (departs - cause_ < self_.least_delay()) raise(base().broken_lookahead(departs, cause_));
    return departs;
  }
};

}  // namespace tryst::sim::detail
