// What the ways of running a `server` have in common.
#pragma once

#include "base/class_map.hpp"
#include "nodes/node.hpp"
#include "random/sampler.hpp"

namespace tryst::sim::detail {

struct chunk;
struct job_batch;

/// A node's service draws. The n-th arrival takes the n-th draw of its class's duration.
class service_times {
 public:
  service_times(const server& settings, const network& net, random_stream stream);

  tick operator()(std::uint32_t job_class, std::uint64_t number) const {
    return (by_class_ ? choose(*by_class_, job_class, common_) : common_)[number];
  }

  /// The draws for some jobs of a batch. Returns a number that none of them exceeds.
  tick fill(const job_batch& batch, const chunk& own, tick* out) const;
  /// The draws, if they do not depend on the class.
  const sampler& common() const noexcept { return common_; }

  bool depend_on_class() const noexcept { return by_class_ != nullptr; }

 private:
  static const sampler& choose(const class_map<sampler>& named, std::uint32_t job_class,
                               const sampler& otherwise) noexcept {
    const sampler* own = named.find(job_class);
    return own != nullptr ? *own : otherwise;
  }

  sampler common_;
  /// For the classes that `service_by_class` names. Copies can share a cache.
  std::shared_ptr<class_map<sampler>> by_class_;
};

inline std::uint64_t room_of(const server& settings) noexcept {
  return settings.room.value_or(~std::uint64_t{0});
}

/// A job that a node keeps until it leaves.
struct resident {
  job_data job;
  std::uint64_t number;
  tick arrived;
  tick started;
};

/// One server, first come first served: the departure is known on arrival, so it needs no timer.
std::unique_ptr<node> make_fifo_server(const node_setup& setup, const server& settings);
/// Any number of servers, and any discipline but sharing.
std::unique_ptr<node> make_general_server(const node_setup& setup, const server& settings);
/// Processor sharing.
std::unique_ptr<node> make_shared_server(const node_setup& setup, const server& settings);

}  // namespace tryst::sim::detail
