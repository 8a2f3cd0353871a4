// A station whose jobs share the servers that are on duty. None waits, so none reneges.
#include "nodes/processor_sharing.hpp"
#include "nodes/savable.hpp"
#include "nodes/station/station.hpp"

namespace tryst::sim::detail {
namespace {

class sharing_station final : public capable<station, copied<sharing_station>> {
 public:
  explicit sharing_station(const node_setup& setup)
      : capable(setup), jobs_(rules().duty.on_duty(0)) {}

  std::uint64_t jobs_present() const noexcept override { return jobs_.size(); }
  bool has_spare_server() const noexcept override {
    return jobs_.size() < rules().duty.most_from(now());
  }
  tick idle_from(tick time) const noexcept override {
    return rules().duty.first_above(time, jobs_.size());
  }

 private:
  usage current_usage() const noexcept override {
    return {jobs_.in_use(), 0, jobs_.size() - jobs_.in_use()};
  }

  void share_up_to_now() {
    catch_up();
    jobs_.catch_up(now());
    jobs_.servers = rules().duty.on_duty(now());
  }

  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    if (!admit(job, number, out)) return;
    share_up_to_now();
    const tick service = service_time(job, number, out);
    jobs_.add({job, number, now(), now()}, service);
    holds(jobs_.size());
    plan();
    if (service == 0) next_wake_ = now();
  }

  void on_wake(outbox& out) override {
    share_up_to_now();
    for (const resident& done : jobs_.take_finished()) {
      stats_.left({done.arrived, done.arrived, now(), done.job.job_class,
                   send_after(done.job, done.number, done.arrived, done.arrived, now(), out)},
                  done.job.id);
    }
    plan();
  }

  void plan() {
    next_wake_ = jobs_.size() > 0 ? rules().duty.next_change(now()) : never;
    if (jobs_.in_use() > 0 && jobs_.time_to_departure() < next_wake_ - now())
      next_wake_ = later(now(), jobs_.time_to_departure());
  }

  std::size_t jobs_to_copy() const noexcept override { return jobs_.size(); }

  void on_persist(archive& saved) override {
    persist_station(saved);
    saved(jobs_, jobs_.servers);
    for (const resident& each : jobs_) require_possible(each.job);
  }

  void enter_open_visits(node_statistics& into, tick end, tick /*horizon*/) const override {
    enter_pauses(into, end);
    for (const resident& each : jobs_)
      into.remains({each.arrived, each.arrived, never, each.job.job_class, 0}, end, each.job.id);
  }

  processor_sharing jobs_;
};

}  // namespace

std::unique_ptr<node> make_sharing_station(const node_setup& setup) {
  return make_node<sharing_station>(setup);
}

}  // namespace tryst::sim::detail
