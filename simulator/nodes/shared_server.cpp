#include "nodes/processor_sharing.hpp"
#include "nodes/savable.hpp"

namespace tryst::sim::detail {
namespace {

class shared_server final : public capable<node, copied<shared_server>> {
 public:
  shared_server(const node_setup& setup, const plain_server& settings)
      : capable(setup), jobs_(settings.servers) {}

 private:
  void enter_idleness(node_statistics& into, tick to) const {
    if (jobs_.size() > 0)
      into.idle_though_started(jobs_.updated(), to, jobs_.size() - jobs_.in_use());
  }

  void catch_up() {
    enter_idleness(stats_, now());
    jobs_.catch_up(now());
  }

  void plan() { next_wake_ = jobs_.size() > 0 ? later(now(), jobs_.time_to_departure()) : never; }

  std::size_t jobs_to_copy() const noexcept override { return jobs_.size(); }

  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    if (jobs_.size() >= group().room) return stats_.dropped(now(), job);
    catch_up();
    jobs_.add({job, number, now(), now()}, service_time(job, number, out));
    holds(jobs_.size());
    plan();
  }

  void on_wake(outbox& out) override {
    catch_up();
    for (const resident& done : jobs_.take_finished()) {
      stats_.left({done.arrived, done.arrived, now(), done.job.job_class,
                   send_after(done.job, done.number, done.arrived, done.arrived, now(), out)},
                  done.job.id);
    }
    plan();
  }

  void on_persist(archive& saved) override { saved(jobs_); }

  void enter_open_visits(node_statistics& into, tick end, tick /*horizon*/) const override {
    enter_idleness(into, end);
    for (const resident& each : jobs_)
      into.remains({each.arrived, each.arrived, never, each.job.job_class, 0}, end, each.job.id);
  }

  processor_sharing jobs_;
};

}  // namespace

std::unique_ptr<node> make_shared_server(const node_setup& setup, const plain_server& settings) {
  return make_node<shared_server>(setup, settings);
}

}  // namespace tryst::sim::detail
