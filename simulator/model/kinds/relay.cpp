// Forks and merges. Any node routes and merges, so these differ in name only.
#include "model/bulk/job_batch.hpp"
#include "model/kinds/plain_kind.hpp"

namespace tryst::sim {
namespace detail {
namespace {

class relay final : public copyable_node<relay> {
 public:
  using copyable_node::copyable_node;

 private:
  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    books_.left({now(), now(), now(), job.job_class, send(job, number, now(), out)});
  }

  bool on_batch(job_batch& batch) override {
    batch.departs = batch.jobs.time();
    batch.hands.each(batch.chunks, [&](chunk own) {
      books_for(batch, own)
          .left_all(batch.jobs.part(own.first, own.end), nullptr, batch.departs + own.first, never,
                    batch.copies);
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
