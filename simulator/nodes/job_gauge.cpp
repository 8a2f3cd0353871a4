#include "nodes/job_gauge.hpp"

#include <fmt/format.h>

namespace tryst::sim::detail {

void job_gauge::overflow(std::string_view where, std::uint64_t jobs, tick now) const {
  throw run_error(fmt::format(
      "at time {:g} the network holds more than {} jobs, {} of them {}; if it is not overloaded, "
      "raise the limit with --max-jobs",
      net_.time.to_units(now), limit_, jobs, where));
}

void job_gauge::overflow(tick now) const {
  const holder known = fullest();
  overflow(fmt::format("at '{}'", net_.name_of(known.node)), known.jobs, now);
}

void job_gauge::overflow_links(node_id target, std::size_t jobs, tick now) const {
  overflow(fmt::format("on links such as that to '{}'", net_.name_of(target)), jobs, now);
}

}  // namespace tryst::sim::detail
