#pragma once

#include <memory>
#include <mutex>
#include <tryst/processor.hpp>

#include "scheduler.hpp"

namespace tryst::detail {

/// What a `processor` shares with the placements on it. The last of them stops the host.
struct processor_state : std::enable_shared_from_this<processor_state> {
 public:
  processor_state(host kind, processor_options options)
      : kind_(kind), options_(std::move(options)) {}
  processor_state(const processor_state&) = delete;
  processor_state& operator=(const processor_state&) = delete;
  ~processor_state();

  /// Starts the host, if this run has not used the processor before.
  scheduler& scheduler_in(domain& run, site where);

 private:
  const host kind_;
  const processor_options options_;
  std::mutex mutex_;
  // The pointers are good only while the processor with this id is alive.
  std::uint64_t id_ = 0;
  const domain* run_ = nullptr;
  scheduler* scheduler_ = nullptr;
};

}  // namespace tryst::detail
