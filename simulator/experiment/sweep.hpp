#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <tryst/sim/experiments.hpp>
#include <vector>

namespace tryst::sim::detail {

/// As `sweep`, for the points of `order`, in that order. A point may be there more than once.
/// Under MPI only the first rank calls `done`.
bool sweep_in_order(const grid& points, std::span<const std::size_t> order,
                    const std::function<model_file(const std::vector<std::string>&)>& make,
                    const std::function<void(std::size_t, const attempt&)>& done, monitor& watcher,
                    std::optional<std::uint32_t> cores);

}  // namespace tryst::sim::detail
