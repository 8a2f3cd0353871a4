#pragma once

#include "protocols/agenda.hpp"

namespace tryst::sim::detail {

/// The event loop for the nodes of one processor. Jobs for other processors pile up in `outgoing`.
class engine final : outbox {
 public:
  engine(simulation& run, std::uint32_t processor);
  engine(const engine&) = delete;
  engine& operator=(const engine&) = delete;
  ~engine() = default;

  /// Starts the nodes, or takes them up where the last stretch left off.
  void start();

  /// The stamp of the next event.
  stamp next() { return pending_.next(); }
  /// The time of the last one, or at first that at which the stretch begins.
  tick now() const noexcept { return now_; }

  /// Runs events that come before `limit`, but at most `most`. Returns how many.
  std::size_t run_before(stamp limit, std::size_t most);

  /// Takes in jobs from another processor.
  void accept(std::span<const parcel> parcels);

  /// By processor.
  std::vector<std::vector<parcel>> outgoing;

 private:
  void post(const departure& leaving, const job_data& job) override;

  void mark_intervals();

  simulation& run_;
  std::uint32_t processor_;
  const std::uint8_t* owners_;  ///< Null if this processor has every node.
  const std::uint32_t* ranks_;
  tick until_;
  tick now_;
  /// The end of the interval that the nodes are in.
  tick next_mark_;
  std::uint64_t unreported_ = 0;
  agenda pending_;
};

}  // namespace tryst::sim::detail
