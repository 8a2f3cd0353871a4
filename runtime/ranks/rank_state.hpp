#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "ranks/transport.hpp"

namespace tryst::detail {

class rank_run;

/// What stands behind `tryst::ranks`.
struct rank_state {
  /// Whatever must outlive the transport.
  std::shared_ptr<void> job;
  std::unique_ptr<transport> between;
  std::atomic<rank_run*> current{nullptr};
  /// A rank that has destroyed its `ranks`, after which nothing more is collective.
  std::optional<int> departed;
};

}  // namespace tryst::detail
