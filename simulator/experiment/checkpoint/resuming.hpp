#pragma once

#include "experiment/checkpoint/blocks.hpp"
#include "experiment/checkpoint/heading.hpp"
#include "experiment/simulation.hpp"

namespace tryst::sim::detail {

/// Collective. Takes up the state in a checkpoint of any format, and gives its heading. Throws
/// `model_error`, and so may `accept`, which sees the heading first.
///
/// Only the first rank need have the file, and only it calls `accept`. If the others can open
/// `path` too, they share the reading.
checkpoint_heading resume_from(simulation& run, const byte_source& file, const std::string& path,
                               const std::function<void(const checkpoint_heading&)>& accept);

}  // namespace tryst::sim::detail
