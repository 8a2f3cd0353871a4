// Forks and merges. Any node routes and merges, so these differ in name only.
#include "nodes/arrays/array_processing.hpp"
#include "nodes/plain_kind.hpp"
#include "nodes/savable.hpp"

namespace tryst::sim {
namespace detail {
namespace {

class relay final : public capable<node, copied<relay>, array_processing> {
 public:
  using capable::capable;

 private:
  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    stats_.left({now(), now(), now(), job.job_class, send(job, number, now(), out)});
  }

  bool on_batch(job_batch& batch) override {
    batch.departs = batch.jobs.time();
    batch.workers.each(batch.chunks, [&](chunk own) {
      batch.stats_for(own).left_all(batch.jobs.part(own.first, own.end), nullptr,
                                    batch.departs + own.first, never, batch.copies);
    });
    return true;
  }
};

}  // namespace
}  // namespace detail

kind::kind(fork /*settings*/)
    : made_(std::make_shared<detail::plain_kind<detail::relay>>(
          "fork", detail::profile{.is_passage = true})) {}

kind::kind(merge /*settings*/)
    : made_(std::make_shared<detail::plain_kind<detail::relay>>(
          "merge", detail::profile{.is_passage = true})) {}

}  // namespace tryst::sim
