// The step of `tryst adhoc --feed` that joins the rows to the method.
#pragma once

#include <tryst/sim/adhoc.hpp>

#include "file/feed_reader.hpp"

namespace tryst::sim::detail {

/// Goes on until the rows end. A `model_error` begins with the place of its row.
void pass_on(feed_reader& rows, predictor& online);

}  // namespace tryst::sim::detail
