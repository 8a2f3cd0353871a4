#pragma once

#include <tryst/sim/result.hpp>

namespace tryst::sim::detail {

/// Lists the link, and counts it towards the totals.
void add_link(sync_cost& total, link_cost link);

/// Adds the costs of another stretch or replication under the same plan, if it has any.
void add_costs(sync_cost& total, const sync_cost& more);

}  // namespace tryst::sim::detail
