#pragma once

#include "experiment/checkpoint/heading.hpp"
#include "experiment/simulation.hpp"
#include "file/work_file.hpp"

namespace tryst::sim::detail {

/// Collective. Makes the run's state the new version of the file, or throws `run_error` and leaves
/// it as it was. Only the first rank has the file and the heading.
void save_checkpoint(simulation& run, work_file* file, checkpoint_heading heading);

}  // namespace tryst::sim::detail
