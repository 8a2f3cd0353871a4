#pragma once

#include <algorithm>
#include <tryst/sim/result.hpp>

namespace tryst::sim::detail {

inline void note_buffered(link_cost& link, std::uint64_t messages) noexcept {
  link.peak_buffer = std::max(link.peak_buffer, messages);
}

/// Lists the link, and counts it towards the totals.
void add_link(sync_cost& total, link_cost link);

/// The same for a link between two processors.
void add_link(sync_cost& total, link_cost link, std::uint32_t from, std::uint32_t to,
              std::size_t capacity);

void add_costs(optimism_cost& total, const optimism_cost& more) noexcept;

/// Adds the costs of another stretch or replication under the same plan, if it has any.
void add_costs(sync_cost& total, const sync_cost& more);

}  // namespace tryst::sim::detail
