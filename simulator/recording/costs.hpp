#pragma once

#include <algorithm>
#include <tryst/sim/result.hpp>

namespace tryst::sim::detail {

inline void note_buffered(link_cost& link, std::uint64_t messages) noexcept {
  link.peak_buffer = std::max(link.peak_buffer, messages);
}

/// Lists the link, and counts it towards the totals.
void add_link(sync_cost& total, link_cost link);

/// Lists the links from one processor to each of the others. `sent` is by processor.
void add_links_from(sync_cost& total, std::uint32_t self, std::vector<link_cost> sent,
                    std::size_t capacity);

void add_costs(optimism_cost& total, const optimism_cost& more) noexcept;

/// Adds the costs of another stretch or replication under the same plan, if it has any.
void add_costs(sync_cost& total, const sync_cost& more);

}  // namespace tryst::sim::detail
