// Which models the method fits, and the settings that suit one.
#pragma once

#include "experiment/adhoc/adhoc_process.hpp"
#include "experiment/adhoc/regions.hpp"

namespace tryst::sim::detail {

// Each throws a `model_error` with the reasons, unless the method fits.

void require_fit(const network& net, const traffic& flows);
/// Regions exchange flows and not jobs, so no job may be awaited on the far side of a cut.
void require_loose_cuts(const network& net, const region_map& regions, bool were_listed);
/// Each link that a region reads must have enough writers to reject a value.
void require_writers(const network& net, const region_map& regions);
void require_possible_failures(const network& net, const region_map& regions,
                               std::span<const planned_failure> failures, adhoc_mode mode);

/// Fills in the defaults. Throws `model_error` if a setting makes no sense.
adhoc_options complete(adhoc_options method, const network& net, const traffic& flows);

/// `method` must be complete.
cadence cadence_of(const adhoc_options& method) noexcept;

/// Warnings of what would make the estimate poor.
std::vector<std::string> find_doubts(const network& net, const traffic& flows,
                                     const region_map& regions, const adhoc_options& method);

}  // namespace tryst::sim::detail
