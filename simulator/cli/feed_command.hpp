// The steps of `tryst adhoc` that join the model and the feed to the method.
#pragma once

#include <tryst/sim/adhoc.hpp>

#include "cli/request.hpp"
#include "file/feed_reader.hpp"

namespace tryst::sim::detail {

/// Collective. Reads the model for either form of `tryst adhoc`.
model_file read_for_adhoc(const request& asked);

/// Collective, and only the first rank has `rows`. Goes on until they end. A `model_error` begins
/// with the place of its row.
void pass_on(feed_reader* rows, predictor& online, cluster& world = alone());

void persist(archive& saved, feed_row& row);

}  // namespace tryst::sim::detail
