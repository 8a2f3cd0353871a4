#include <tryst/explore.hpp>
#include <tryst/run.hpp>

#include "domain.hpp"
#include "misuse.hpp"

namespace tryst {
namespace {

void refuse_nesting(detail::site where) {
  if (detail::scheduler::current() != nullptr) {
    throw misuse(where,
                 "a process cannot call run or explore; use par, or call it through blocking");
  }
}

}  // namespace

void detail::run_program(const task& first, const run_options& options) {
  refuse_nesting(first.where);
  domain(options).execute(first);
}

std::optional<failure> explore(const detail::task& program, const explore_options& options) {
  refuse_nesting(program.where);
  run_options each = options.run;
  for (std::uint64_t tried = 0; tried < options.schedules; ++tried) {
    const std::uint64_t seed = options.first_seed + tried;
    each.seed = seed;
    try {
      detail::run_program(program, each);
    } catch (const std::exception& error) {
      return failure{seed, error.what(), std::current_exception()};
    } catch (...) {
      return failure{seed, "an exception that is no std::exception", std::current_exception()};
    }
  }
  return std::nullopt;
}

}  // namespace tryst
