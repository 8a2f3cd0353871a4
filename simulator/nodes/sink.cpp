#include <map>

#include "nodes/arrays/array_processing.hpp"
#include "nodes/job_totals.hpp"
#include "nodes/savable.hpp"

namespace tryst::sim {
namespace detail {
namespace {

class sink_node final : public capable<node, copied<sink_node>, array_processing> {
 public:
  using capable::capable;

 private:
  void on_arrival(const job_data& job, std::uint64_t /*number*/, outbox& /*out*/) override {
    stats_.absorbed(now(), job);
  }

  bool settle_batch(job_batch& /*batch*/) override { return true; }

  void enter_batch(const job_batch& batch) override {
    batch.workers.each(batch.chunks, [&](chunk own) {
      batch.stats_for(own).absorbed_all(batch.jobs.part(own.first, own.end));
    });
  }
};

/// For a run whose jobs carry their totals.
class totalling_sink final : public capable<node, copied<totalling_sink>> {
 public:
  using capable::capable;

 private:
  struct sums {
    wide wait = 0;
    wide service = 0;
  };

  void on_arrival(const job_data& job, std::uint64_t /*number*/, outbox& /*out*/) override {
    stats_.absorbed(now(), job);
    if (now() < net().warmup) return;
    const job_totals spent = totals_of(job);
    sums& own = by_class_[job.job_class];
    own.wait += spent.wait;
    own.service += spent.service;
    stats_.tell({observation::topic::total_wait, job.job_class, now(), spent.wait});
    stats_.tell({observation::topic::total_service, job.job_class, now(), spent.service});
  }

  void on_persist(archive& saved) override { saved(by_class_); }

  void add_figures(node_result& out, tick /*end*/, wide /*busy*/) const override {
    const auto set = [&](figures& part, const sums& own) {
      if (part.arrivals == 0) return;
      part.mean_total_wait = net().time.to_units(static_cast<double>(own.wait) / part.arrivals);
      part.mean_total_service =
          net().time.to_units(static_cast<double>(own.service) / part.arrivals);
    };
    sums all;
    for (const auto& [job_class, own] : by_class_) {
      all.wait += own.wait;
      all.service += own.service;
      if (job_class < out.classes_seen.size()) set(out.classes_seen[job_class], own);
    }
    set(out, all);
  }

  std::map<std::uint32_t, sums> by_class_;
};

class sink_kind final : public kind_base {
 public:
  sink_kind() : kind_base("sink", {.is_sink = true}) {}

  std::unique_ptr<node> make(const node_setup& setup) const override {
    return setup.net.keeps_totals ? make_node<totalling_sink>(setup) : make_node<sink_node>(setup);
  }

  std::uint64_t hash() const override { return 0; }
};

}  // namespace
}  // namespace detail

kind::kind(sink /*settings*/) : made_(std::make_shared<detail::sink_kind>()) {}

}  // namespace tryst::sim
