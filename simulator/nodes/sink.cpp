#include "nodes/arrays/array_processing.hpp"
#include "nodes/plain_kind.hpp"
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

  bool on_batch(job_batch& batch) override {
    batch.workers.each(batch.chunks, [&](chunk own) {
      batch.stats_for(own).absorbed_all(batch.jobs.part(own.first, own.end));
    });
    return true;
  }
};

}  // namespace
}  // namespace detail

kind::kind(sink /*settings*/)
    : made_(std::make_shared<detail::plain_kind<detail::sink_node>>(
          "sink", detail::profile{.is_sink = true})) {}

}  // namespace tryst::sim
