#include "experiment/adhoc/edge_nodes.hpp"

#include "nodes/plain_kind.hpp"
#include "random/distribution.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim::detail {
namespace {

class feed final : public kind_base {
 public:
  feed(double rate, std::string_view job_class, bool follows_source)
      : kind_base("feed", {.takes_input = follows_source,
                           .has_timers = true,
                           .endless = true,
                           .makes_class = job_class,
                           .rate = rate}) {}

  std::unique_ptr<node> make(const node_setup& setup) const override {
    return make_node<feed_node>(setup, facts().rate);
  }

  std::uint64_t hash() const override { return fingerprint(facts().rate, facts().makes_class); }
};

}  // namespace

void tap_node::on_arrival(const job_data& job, std::uint64_t number, outbox& out) {
  const double gap = net().time.to_units(now() - latest_[0]);
  seen_.add({1, gap, gap * gap});
  latest_ = {now(), latest_[0], latest_[1]};
  stats_.passed_on(send(job, number, now(), out));
}

feed_node::feed_node(const node_setup& setup, double rate)
    : capable(setup), rate_(rate), gaps_(exponential(1)) {}

void feed_node::set(tick now, double rate, double shape) {
  is_set_ = true;
  if (std::exchange(shape_, shape) != shape)
    gaps_ = shape == 1 ? exponential(1) : std::isinf(shape) ? duration(1) : gamma(shape, 1 / shape);
  if (rate == rate_) return;
  left_ = std::max(left_ - rate_ * net().time.to_units(now - since_), 0.0);
  rate_ = rate;
  schedule(now);
}

void feed_node::on_arrival(const job_data& job, std::uint64_t /*number*/, outbox& out) {
  if (!is_set_) stats_.passed_on(send(job, made_++, now(), out));
}

void feed_node::on_wake(outbox& out) {
  stats_.passed_on(send(make_job(made_, 0), made_, now(), out));
  ++made_;
  draw_gap();
}

void feed_node::draw_gap() {
  left_ = distribution_of(gaps_).draw(stream(purpose::service), made_);
  schedule(now());
}

void feed_node::schedule(tick now) {
  since_ = now;
  next_wake_ =
      rate_ > 0 ? bound_after(now, std::max<tick>(net().time.to_ticks(left_ / rate_), 1)) : never;
}

kind tap_kind() { return kind(std::make_shared<plain_kind<tap_node>>("tap", profile{})); }

kind feed_kind(double rate, std::string_view job_class) {
  return kind(std::make_shared<feed>(rate, job_class, false));
}

kind sensor_kind(std::string_view job_class) {
  return kind(std::make_shared<feed>(0, job_class, true));
}

}  // namespace tryst::sim::detail
