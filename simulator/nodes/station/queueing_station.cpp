// A station whose jobs each get a server of their own.
//
// Within a tick, services and repairs end first, and waiting jobs start as soon as they can. Only
// then is a job interrupted, and last of all one reneges. So starting wins a tie with patience.
#include <fmt/format.h>

#include "nodes/savable.hpp"
#include "nodes/station/spare_servers.hpp"
#include "nodes/station/station.hpp"
#include "nodes/station/waiting_line.hpp"

namespace tryst::sim::detail {
namespace {

class queueing_station final : public capable<station, copied<queueing_station>> {
 public:
  queueing_station(const node_setup& setup, bool keeps_order)
      : capable(setup),
        keeps_order_(keeps_order),
        may_be_blocked_(setup.net.rare_figures_of(setup.id).blocked) {}

  std::uint64_t jobs_present() const noexcept override { return waiting_.size() + in_use(); }
  bool timer_can_wait() const noexcept override {
    return next_due() > next_wake_ && (waiting_.empty() || idle_from(next_wake_) > next_wake_);
  }

  bool has_spare_server() const noexcept override {
    return waiting_.empty() && in_use() < rules().duty.most_from(now());
  }

  tick idle_from(tick time) const noexcept override {
    std::uint64_t taken = in_use() + spares_.in_repair().size();
    for (const worn_server& each : spares_.in_repair()) {
      if (const tick found = rules().duty.first_above(time, taken--); found < each.ready)
        return found;
      time = std::max(time, each.ready);
    }
    return rules().duty.first_above(time, taken);
  }

  void let_go(std::uint64_t number, job_data& job, tick time) override {
    reach(time);
    catch_up();
    const auto found = blocked_.find(number);
    if (found == blocked_.end()) throw run_error("a blocked job is not where it was left");
    departs_at(time);
    job = after_visit(job, found->second.due, found->second.due, time);
    leave(found->second, 1);
    blocked_.erase(found);
    start_and_plan();
  }

 private:
  /// A job that has a server.
  struct assignment {
    customer who;
    worn_server by;
    /// When the service ends, the server fails, or its repair ends.
    tick due;
    /// When the work last began, or `never` during a repair.
    tick since;
    /// Counts the times that any job has been given a server.
    std::uint64_t order;

    auto key() const noexcept { return std::pair(due, who.number); }
  };

  const server& settings() const noexcept { return rules().settings; }
  std::uint64_t in_use() const noexcept { return serving_.size() + blocked_.size(); }
  tick next_due() const noexcept { return serving_.empty() ? never : serving_.top().due; }
  spare_servers::source failing() const noexcept {
    return {*settings().failures, key(), net().time};
  }

  usage current_usage() const noexcept override {
    return {in_use(), blocked_.size(), interrupted_ + broken_ + blocked_.size(), waiting_.size()};
  }

  std::uint64_t jobs_for_good(std::uint64_t stuck) const noexcept override {
    return stuck + (stuck >= rules().duty.most_from(now()) ? waiting_.patient() : 0);
  }

  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    catch_up();
    if (!admit(job, number, out)) return;
    tick service = service_time(job, number, out);
    if (keeps_order_) service = (last_due_ = std::max(last_due_, later(now(), service))) - now();
    customer arriving{{job, number, now(), never}, service, service, never};
    if (waiting_.empty() && has_idle_server()) {
      begin_service(arriving, take_server());
    } else {
      if (const tick_distribution* patience = rules().patience.find(job.job_class))
        arriving.deadline = bound_after(now(), draw_for(job, *patience, purpose::patience, number));
      const std::uint32_t rank = rules().rank_of(job.job_class);
      settings().discipline == discipline::lifo ? waiting_.add_first(arriving, rank)
                                                : waiting_.add_last(arriving, rank);
    }
    start_and_plan();
    // A job with no patience at all never waits.
    if (arriving.deadline != now()) stats_.queue_is(now(), waiting_.size());
    holds(jobs_present());
  }

  void on_wake(outbox& out) override {
    catch_up();
    if (next_due() <= now()) {
      move_on(serving_.pop(), out);
    } else if (!waiting_.empty() && has_idle_server()) {
      // That is done below.
    } else if (const assignment* const victim = find_victim()) {
      interrupt(*victim);
    } else if (waiting_.first_deadline() <= now()) {
      const customer gone = waiting_.take_least_patient();
      const visit stay{gone.arrived, never, now(), gone.job.job_class, 0};
      stats_.lost(stay);
      stats_.note(stay, gone.job.id, outcome::reneged);
      turn_away(after_visit(gone.job, gone.arrived, now(), now()), gone.number, outcome::reneged,
                out);
    }
    start_and_plan();
  }

  bool has_idle_server() {
    spares_.end_repairs(now());
    return in_use() + spares_.in_repair().size() < rules().duty.on_duty(now());
  }

  worn_server take_server() {
    return settings().failures ? spares_.take(failing()) : worn_server{};
  }

  void give_back(const worn_server& spare) {
    if (settings().failures) spares_.give_back(spare, now());
  }

  void start_and_plan() {
    while (!waiting_.empty() && has_idle_server())
      begin_service(waiting_.take_head(), take_server());
    next_wake_ = std::min(next_due(), waiting_.first_deadline());
    if (!serving_.empty()) next_wake_ = std::min(next_wake_, rules().duty.next_change(now()));
    if (!waiting_.empty()) next_wake_ = std::min(next_wake_, idle_from(now()));
    if (find_victim() != nullptr) next_wake_ = now();
  }

  void begin_service(customer next, const worn_server& by) {
    if (next.started == never) {
      next.started = now();
      next.deadline = never;
      count_start(next.job.job_class, next.arrived);
    } else {
      --interrupted_;
    }
    work({next, by, 0, 0, assignments_++});
  }

  void work(assignment task) {
    task.since = now();
    task.due = later(now(), std::min(task.who.work_left, task.by.life));
    serving_.push(task);
  }

  /// Enters the work that has been done, or else that the job is no longer kept by a repair.
  void stop(assignment& task) {
    if (task.since == never) {
      --broken_;
      return;
    }
    task.who.work_left -= now() - task.since;
    if (settings().failures && (task.by.life -= now() - task.since) <= 0)
      task.by.ready = later(now(), spares_.renew(task.by, failing()));
  }

  void move_on(assignment task, outbox& out) {
    stop(task);
    if (task.who.work_left <= 0) return finish(task, out);
    if (task.by.ready <= now()) return work(task);
    task.since = never;
    task.due = task.by.ready;
    ++broken_;
    serving_.push(task);
  }

  void finish(const assignment& done, outbox& out) {
    restarts_ = 0;
    const customer& who = done.who;
    if (!may_be_blocked_)
      return leave(done, send_after(who.job, who.number, who.arrived, who.started, now(), out));
    job_data going = after_visit(who.job, who.arrived, who.started, now());
    const departure way = choose_way(going, who.number, now(), out);
    if (way.target == none || may_block(net(), way.via->link, way.target)) {
      blocked_.emplace(who.number, done);
      return out.post_held(way, going, who.number);
    }
    departs_at(now());
    out.post(way, going);
    leave(done, 1);
  }

  void leave(const assignment& done, std::uint32_t copies) {
    stats_.left({done.who.arrived, done.who.started, now(), done.who.job.job_class, copies},
                done.who.job.id);
    give_back(done.by);
  }

  bool is_overstaffed() const noexcept { return in_use() > rules().duty.on_duty(now()); }

  /// The job that must give up its server now, at the end of a shift or to a waiting job.
  const assignment* find_victim() const noexcept {
    if (settings().interrupt != interruption::finish && !serving_.empty() && is_overstaffed())
      return &*std::ranges::max_element(serving_, {}, &assignment::order);
    if (settings().preempt == interruption::finish || waiting_.empty() || is_overstaffed())
      return nullptr;
    const customer& next = waiting_.head();
    const bool by_priority = settings().discipline == discipline::priority;
    if (by_priority ? rules().rank_of(next.job.job_class) == none : next.started != never)
      return nullptr;
    const auto weakness = [&](const assignment& each) {
      return std::pair(rules().rank_of(each.who.job.job_class), each.order);
    };
    const assignment* weakest = nullptr;
    for (const assignment& each : serving_) {
      if (each.since != never && (weakest == nullptr || weakness(each) > weakness(*weakest)))
        weakest = &each;
    }
    if (weakest == nullptr) return nullptr;
    const bool is_outranked = by_priority
                                  ? rules().rank_of(next.job.job_class) < weakness(*weakest).first
                                  : next.number > weakest->who.number;
    return is_outranked ? weakest : nullptr;
  }

  void interrupt(const assignment& victim) {
    const bool goes_off_duty = is_overstaffed();
    assignment task = serving_.take(victim);
    stop(task);
    if ((goes_off_duty ? settings().interrupt : settings().preempt) == interruption::restart)
      task.who.work_left = task.who.service;
    if (goes_off_duty) {
      give_back(task.by);
      require_an_end(task.who);
    } else {
      begin_service(waiting_.take_head(), task.by);
    }
    ++interrupted_;
    waiting_.add_first(task.who, rules().rank_of(task.who.job.job_class));
    stats_.queue_is(now(), waiting_.size());
  }

  /// A job that is longer than every shift begins again for ever.
  void require_an_end(const customer& stopped) {
    constexpr std::uint64_t hopeless = 1'000'000;
    if (settings().interrupt != interruption::restart || ++restarts_ < hopeless ||
        net().options.until) {
      return;
    }
    throw run_error(fmt::format(
        "'{}' has restarted jobs a million times and finished none: a service of {:g} does not fit "
        "in its shifts; use 'interrupt: resume', or set 'until'",
        net().name_of(id()), net().time.to_units(stopped.service)));
  }

  template <class Visit>
  void for_each_job(Visit visit) const {
    waiting_.for_each(visit);
    for (const assignment& each : serving_) visit(each.who);
    for (const auto& each : blocked_) visit(each.second.who);
  }

  void enter_open_visits(node_statistics& into, tick end, tick /*horizon*/) const override {
    enter_pauses(into, end);
    for_each_job([&](const customer& each) {
      into.remains({each.arrived, each.started, never, each.job.job_class, 0}, end, each.job.id);
    });
  }

  std::size_t jobs_to_copy() const noexcept override { return 2 * jobs_present() + spares_.size(); }

  void on_persist(archive& saved) override {
    persist_station(saved);
    saved(waiting_, serving_, blocked_, spares_, assignments_, interrupted_, broken_, restarts_,
          last_due_);
    for_each_job([&](const customer& each) { require_possible(each.job); });
  }

  bool keeps_order_;
  bool may_be_blocked_;
  waiting_line waiting_;
  min_heap<assignment> serving_;
  /// Jobs that have been served and keep their servers, by arrival number.
  std::map<std::uint64_t, assignment> blocked_;
  spare_servers spares_;
  std::uint64_t assignments_ = 0;
  /// Those of the waiting jobs that have started.
  std::uint64_t interrupted_ = 0;
  /// Those of the jobs in service whose servers have failed.
  std::uint64_t broken_ = 0;
  /// At the ends of shifts, since a job last finished.
  std::uint64_t restarts_ = 0;
  tick last_due_ = 0;
};

}  // namespace

std::unique_ptr<node> make_queueing_station(const node_setup& setup, bool keeps_order) {
  return make_node<queueing_station>(setup, keeps_order);
}

}  // namespace tryst::sim::detail
