// Forks and merges. Any node routes and merges, so these differ in name only.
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
};

}  // namespace
}  // namespace detail

kind::kind(fork /*settings*/)
    : made_(std::make_shared<detail::plain_kind<detail::relay>>("fork", detail::profile{})) {}

kind::kind(merge /*settings*/)
    : made_(std::make_shared<detail::plain_kind<detail::relay>>("merge", detail::profile{})) {}

}  // namespace tryst::sim
