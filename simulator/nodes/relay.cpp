// Forks and merges. Any node routes and merges, so these differ in name only.
#include "nodes/arrays/array_processing.hpp"
#include "nodes/coupled/dispatcher.hpp"
#include "nodes/savable.hpp"

namespace tryst::sim {
namespace detail {
namespace {

class relay final : public capable<node, copied<relay>, array_processing> {
 public:
  using capable::capable;

 private:
  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    stats_.left({now(), now(), now(), job.job_class, send(job, number, now(), out)}, job.id);
  }

  bool settle_batch(job_batch& batch) override {
    batch.departs = batch.jobs.time();
    return true;
  }

  void enter_batch(const job_batch& batch) override {
    batch.workers.each(batch.chunks, [&](chunk own) {
      batch.stats_for(own).left_all(batch.jobs.part(own.first, own.end), nullptr,
                                    batch.departs + own.first, never, batch.copies);
    });
  }
};

class relay_kind final : public kind_base {
 public:
  explicit relay_kind(std::string name)
      : kind_base(std::move(name), {.is_passage = true, .is_relay = true}) {}

  std::unique_ptr<node> make(const node_setup& setup) const override {
    const bool waits = setup.net.model.nodes[setup.id].route == routing::first_free;
    return waits ? make_node<dispatcher>(setup) : make_node<relay>(setup);
  }

  std::uint64_t hash() const override { return 0; }
};

}  // namespace
}  // namespace detail

kind::kind(fork /*settings*/) : made_(std::make_shared<detail::relay_kind>("fork")) {}

kind::kind(merge /*settings*/) : made_(std::make_shared<detail::relay_kind>("merge")) {}

}  // namespace tryst::sim
