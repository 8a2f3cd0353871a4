#include "nodes/user_node.hpp"

#include <fmt/format.h>

#include "base/blame.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim::detail {

user_kind::user_kind(custom_options options)
    : kind_base(options.name, {.has_timers = true,
                               .reorders = true,
                               .endless = options.endless,
                               .opaque = true,
                               .product_form = false}),
      options_(std::move(options)) {
  require_non_negative("lookahead", options_.lookahead);
  if (!options_.job_class.empty()) require_name("class", options_.job_class);
  facts().makes_class = options_.job_class;
}

std::uint64_t user_kind::hash() const {
  return fingerprint(options_.lookahead, options_.endless, options_.job_class);
}

user_node::user_node(const node_setup& setup, const custom_options& options)
    : node(setup),
      class_(options.job_class.empty() ? 0 : setup.net.class_index(options.job_class)) {}

std::exception_ptr user_node::error(std::string_view what) const {
  return std::make_exception_ptr(run_error(
      fmt::format("at time {}, '{}' {}", net().time.to_units(now()), net().name_of(id()), what)));
}

std::exception_ptr user_node::no_such_output(std::size_t output) const {
  return error(
      fmt::format("sent a job to output {}, but has no such output that carries jobs", output));
}

std::exception_ptr user_node::negative_delay(double length) const {
  return error(fmt::format("asked for a delay of {}, which is not 0 or more", length));
}

std::exception_ptr user_node::broken_lookahead(tick departs, tick cause) const {
  const timebase time = net().time;
  return error(fmt::format(
      "broke its declared lookahead of {}: it sent a job to leave at {}, only {} "
      "after the arrival that caused it",
      time.to_units(least_delay()), time.to_units(departs), time.to_units(departs - cause)));
}

void user_node::blame(std::string_view hook) const {
  rethrow_blaming(fmt::format("at time {}, '{}' failed in {}", net().time.to_units(now()),
                              net().name_of(id()), hook));
}

}  // namespace tryst::sim::detail
