#include "model/bulk/job_batch.hpp"
#include "model/kinds/plain_kind.hpp"

namespace tryst::sim {
namespace detail {
namespace {

class sink_node final : public copyable_node<sink_node> {
 public:
  using copyable_node::copyable_node;

 private:
  void on_arrival(const job_data& job, std::uint64_t /*number*/, outbox& /*out*/) override {
    books_.absorbed(now(), job);
  }

  bool on_batch(job_batch& batch) override {
    batch.hands.each(batch.chunks, [&](chunk own) {
      books_for(batch, own).absorbed_all(batch.jobs.part(own.first, own.end));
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
