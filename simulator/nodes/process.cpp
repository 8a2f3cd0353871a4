// Runs a user's function as a coroutine, which a timer or an arrival resumes.
//
// Its lookahead counts from the arrival of the last job received. That makes `earliest_departure`
// true, as the process can be resumed in only two ways. If it is by the timer of a hold or of a
// time-out, nothing leaves before `next_wake_`. If it is by an arrival, the process receives that
// job at once, and nothing leaves within the lookahead of it. So a job that has queued for the
// whole lookahead may leave as soon as it is received.
#include <fmt/format.h>

#include <cmath>
#include <system_error>
#include <tryst/detail/coroutine.hpp>
#include <tryst/sim/process.hpp>
#include <unordered_map>

#include "base/blame.hpp"
#include "base/ring_buffer.hpp"
#include "nodes/service_overlap.hpp"
#include "nodes/user_node.hpp"

namespace tryst::sim::detail {
namespace {

using process_body = std::function<void(process_context&)>;

/// The visits of the jobs that a process has received and not yet let go, by arrival number. Most
/// processes have one at a time, so the newest is kept outside the table.
class jobs_in_hand {
 public:
  std::size_t size() const noexcept { return older_.size() + (newest_number_ != nobody ? 1 : 0); }

  void add(std::uint64_t number, const visit& stay) {
    if (newest_number_ != nobody) older_.emplace(newest_number_, newest_);
    newest_number_ = number;
    newest_ = stay;
  }

  const visit* find(std::uint64_t number) const {
    if (number == newest_number_) return &newest_;
    const auto found = older_.find(number);
    return found != older_.end() ? &found->second : nullptr;
  }

  /// Leaves `stay` as it is, and returns false, if there is no such job.
  bool take(std::uint64_t number, visit& stay) {
    if (number == newest_number_) {
      newest_number_ = nobody;
      stay = newest_;
      return true;
    }
    const auto found = older_.extract(number);
    if (found) stay = found.mapped();
    return !found.empty();
  }

  void enter_all(node_statistics& into, tick end) const {
    if (newest_number_ != nobody) into.remains(newest_, end);
    for (const auto& each : older_) into.remains(each.second, end);
  }

 private:
  static constexpr std::uint64_t nobody = ~std::uint64_t{0};

  std::uint64_t newest_number_ = nobody;
  visit newest_{};
  std::unordered_map<std::uint64_t, visit> older_;
};

/// Keeps the jobs that a process sends until it next waits. A protocol's outbox may use the
/// runtime, which a coroutine cannot.
class sent_jobs final : public outbox {
 public:
  explicit sent_jobs(tryst::detail::coroutine& sender) noexcept : sender_(sender) {}

  void post(const departure& leaving, const job_data& job) override {
    jobs_.emplace_back(leaving, job);
    if (jobs_.size() == most) sender_.suspend();
  }

  /// Returns whether the process has stopped only because this was full.
  bool pass_on(outbox& out) {
    const bool was_full = jobs_.size() == most;
    for (const auto& [leaving, job] : jobs_) out.post(leaving, job);
    jobs_.clear();
    return was_full;
  }

 private:
  static constexpr std::size_t most = 64;

  tryst::detail::coroutine& sender_;
  std::vector<std::pair<departure, job_data>> jobs_;
};

class process_node final : public user_node {
 public:
  /// Untouched pages cost nothing.
  static constexpr std::size_t stack_size = std::size_t{1} << 20U;

  process_node(const node_setup& setup, process_body body, const custom_options& options)
      : user_node(setup, options),
        body_(std::move(body)),
        coroutine_([this] { body_(context_); }, stack_size,
                   fmt::format("the process of '{}'", setup.net.name_of(setup.id))) {}

  /// The user's destructors may call the context, so they run while the node is whole.
  ~process_node() override {
    context_.disconnect();
    coroutine_.close();
    body_ = nullptr;
  }

  /// A job made here, or sent a second time, stays only from now.
  void leave(const job& which, tick departs, std::uint32_t copies) {
    idle_calls_ = 0;
    visit stay{now(), now(), never, data_of(which).job_class, 0};
    if (!in_hand_.take(number_of(which), stay)) overlap_.begin(now(), stats_);
    overlap_.end(now(), departs, stats_);
    stay.departs = departs;
    stay.copies = copies;
    if (departs == now()) return stats_.left(stay);
    leaving_.add(stay, now(), stats_);
  }

  const visit* visit_of(const job& which) const { return in_hand_.find(number_of(which)); }

  void lose(const job& which) {
    visit stay{};
    if (!in_hand_.take(number_of(which), stay)) return;
    overlap_.end(now(), now(), stats_);
    stay.departs = now();
    stats_.lost(stay);
  }

 private:
  struct queued_job {
    job_data data;
    tick arrived;
  };

  class context final : public context_base<process_context, process_node> {
   public:
    explicit context(process_node& self) : context_base(self, before_start, &self.sent_) {}

    job receive() override {
      if (is_over()) self_.coroutine_.unwind();
      if (self_.queue_.empty()) wait(never, true);
      if (is_over()) self_.coroutine_.unwind();
      return take();
    }

    std::optional<job> try_receive_for(double limit) override {
      const tick deadline = is_over() || limit == HUGE_VAL ? never : time_after(limit);
      if (is_over() || (self_.queue_.empty() && deadline > self_.now())) wait(deadline, true);
      if (is_over()) return std::nullopt;
      if (!self_.queue_.empty()) return take();
      count_idle_call();
      return std::nullopt;
    }

    void hold(double length) override {
      const tick end = is_over() ? never : time_after(length);
      end > self_.now() ? wait(end, false) : count_idle_call();
    }

    std::size_t waiting() const override { return self_.queue_.size(); }

    bool wants_job() const noexcept { return wants_job_; }
    void disconnect() noexcept { out_ = nullptr; }

    /// Runs the process until it next waits. The outbox differs from one stretch to the next.
    void resume(outbox& out) {
      wants_job_ = false;
      self_.next_wake_ = never;
      do {
        run("its process", [&] { self_.coroutine_.resume(); });
        // A `catch (...)` round the process's loop must not hide a broken promise.
        if (ours_) std::rethrow_exception(ours_);
      } while (self_.sent_.pass_on(out));
    }

   private:
    /// Nothing else can happen until the process waits, so a loop of such calls would never end.
    void count_idle_call() {
      constexpr std::uint32_t patience = 1'000'000;
      if (++self_.idle_calls_ > patience)
        fail("loops without letting time pass; hold(0) and try_receive_for(0) do not wait");
    }

    void wait(tick until, bool for_job) {
      self_.idle_calls_ = 0;
      wants_job_ = for_job;
      self_.next_wake_ = until;
      self_.coroutine_.suspend();
    }

    job take() {
      const queued_job& first = self_.queue_.front();
      const std::uint64_t number = received_++;
      self_.idle_calls_ = 0;
      cause_ = first.arrived;
      self_.in_hand_.add(number, {first.arrived, self_.now(), never, first.data.job_class, 0});
      self_.overlap_.begin(self_.now(), self_.stats_);
      if (self_.stats_.has_log()) self_.log().start(number, self_.now());
      const job taken = self_.wrap(first.data, number);
      self_.queue_.pop_front();
      return taken;
    }

    /// Jobs are received in order, so this is the arrival number of the next.
    std::uint64_t received_ = 0;
    bool wants_job_ = false;
  };

  void on_start(outbox& out) override { context_.resume(out); }
  void on_wake(outbox& out) override { context_.resume(out); }

  void on_arrival(const job_data& data, std::uint64_t /*number*/, outbox& out) override {
    queue_.push_back({data, now()});
    if (context_.wants_job()) context_.resume(out);
    stats_.queue_is(now(), queue_.size());
    holds(queue_.size() + in_hand_.size());
  }

  void on_logged_arrival(const job_data& data, std::uint64_t number, outbox& out) override {
    log().open(number, data, now());
    on_arrival(data, number, out);
  }

  void enter_open_visits(node_statistics& into, tick end, tick horizon) const override {
    for (const visit& each : leaving_) into.settle(each, end, horizon);
    in_hand_.enter_all(into, end);
    for (std::size_t at = 0; at < queue_.size(); ++at)
      into.remains({queue_[at].arrived, never, never, queue_[at].data.job_class, 0}, end);
    service_overlap(overlap_).count_to(end, into);
  }

  ring_buffer<queued_job> queue_;
  jobs_in_hand in_hand_;
  service_overlap overlap_;
  /// Its calls that let no time pass, since it last waited, or received or sent a job.
  std::uint32_t idle_calls_ = 0;
  process_body body_;
  tryst::detail::coroutine coroutine_;
  sent_jobs sent_{coroutine_};
  context context_{*this};
};

class process_kind final : public user_kind {
 public:
  process_kind(process_body body, custom_options chosen)
      : user_kind(std::move(chosen)), body_(std::move(body)) {
    if (!body_) throw setting_error("process", "a process needs a function to run");
    facts().can_be_copied = false;
    facts().can_be_saved = false;
    facts().servers = 1;
  }

  std::unique_ptr<node> make(const node_setup& setup) const override {
    process_body own = copy_body(setup);
    try {
      return make_node<process_node>(setup, std::move(own), options());
    } catch (const std::system_error& error) {
      throw run_error(fmt::format(
          "there is no room for the stack of '{}' ({}): each process takes {} MiB of address "
          "space; raise the limit on that, or use sim::custom, whose nodes need no stack",
          setup.net.name_of(setup.id), error.code().message(), process_node::stack_size >> 20U));
    }
  }

 private:
  process_body copy_body(const node_setup& setup) const {
    try {
      return body_;
    } catch (...) {
      rethrow_blaming(
          fmt::format("copying the function of '{}' failed", setup.net.name_of(setup.id)));
    }
  }

  process_body body_;
};

}  // namespace
}  // namespace tryst::sim::detail

namespace tryst::sim {

kind process(std::function<void(process_context&)> body, custom_options options) {
  if (options.name == custom_options{}.name) options.name = "process";
  return kind(std::make_shared<detail::process_kind>(std::move(body), std::move(options)));
}

}  // namespace tryst::sim
