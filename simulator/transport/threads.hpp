#pragma once

#include <cstddef>
#include <string_view>

namespace tryst::sim::detail {

/// Whether so many more threads can run at once.
bool can_start_threads(std::size_t count);

/// Throws a `run_error` that ends with `cure`, unless so many more threads can run at once.
///
/// A thread that starts and then finds no memory for itself cannot report that: the C library ends
/// the program. So the threads are first tried empty-handed, with some memory set aside for each.
void require_threads(std::size_t count, std::string_view cure);

}  // namespace tryst::sim::detail
