#include "model/kinds/station.hpp"
#include "model/ring_buffer.hpp"

namespace tryst::sim::detail {
namespace {

class fifo_server final : public copyable_node<fifo_server> {
 public:
  fifo_server(const node_setup& setup, const server& settings)
      : copyable_node(setup),
        room_(room_of(settings)),
        service_(settings, setup.net, stream(purpose::service)) {}

  /// The next service time is known before its job comes, unless that job may be dropped or its
  /// class matters.
  tick least_delay() const override {
    const bool next_is_known = !net().facts(id()).bounded && !service_.depend_on_class();
    return next_is_known ? service_(0, arrivals()) : node::least_delay();
  }

 private:
  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    for (; !present_.empty() && present_.front().departs <= now(); present_.pop_front()) {
      books_.left(present_.front());
    }
    if (present_.size() >= room_) return books_.dropped(now(), job.job_class);
    books_.queue_is(now(), present_.size());
    const tick started = std::max(now(), busy_until_);
    busy_until_ = later(started, service_(job.job_class, number));
    present_.push_back(
        {now(), started, busy_until_, job.job_class, send(job, number, busy_until_, out)});
    holds(present_.size());
    next_record_ = &present_[present_.size()];
  }

  void on_persist(archive& saved) override { saved(present_); }

  void on_finish(tick end, tick horizon) override {
    for (; !present_.empty(); present_.pop_front()) settle(present_.front(), end, horizon);
  }

  ring_buffer<visit> present_;
  std::uint64_t room_;
  service_times service_;
};

}  // namespace

std::unique_ptr<node> make_fifo_server(const node_setup& setup, const server& settings) {
  return std::make_unique<fifo_server>(setup, settings);
}

}  // namespace tryst::sim::detail
