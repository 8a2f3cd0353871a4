#include <fmt/format.h>

#include <algorithm>
#include <ostream>

#include "base/text.hpp"
#include "report/text/layout.hpp"
#include "report/text/run_sections.hpp"
#include "statistics/figures.hpp"

namespace tryst::sim::detail {
namespace {

bool is_of_interest(const estimate& each, const run_options& options) {
  if (options.precision) return each.awaited;
  if (!options.estimate.empty()) {
    return std::any_of(
        options.estimate.begin(), options.estimate.end(),
        [&](const std::string& name) { return lower_case(name) == lower_case(each.name); });
  }
  return each.mean > 0 && !each.name.ends_with(".throughput") &&
         !each.name.ends_with(".mean_jobs") && !names_percentile(each.name);
}

}  // namespace

void write_estimates(std::ostream& out, const result& run) {
  constexpr std::size_t most_rows = 24;
  const std::string level = fmt::format("{:g}%", 100 * run.options.confidence);
  table rows({"<estimate", "mean", "+- at " + level, "precision", "warm-up cut"});
  std::size_t left_out = 0;
  for (const estimate& each : run.estimates) {
    if (!is_of_interest(each, run.options)) continue;
    if (rows.size() == most_rows) {
      ++left_out;
      continue;
    }
    const bool is_relative = each.half_width && each.mean > 0;
    rows.add({each.name, each.mean ? rounded(each.mean) : "warming up",
              each.half_width ? fmt::format("{:.2g}", *each.half_width) : "",
              is_relative ? fmt::format("{:.2f}%", 100 * *each.half_width / *each.mean) : "",
              rounded(each.warmup_cut)});
  }
  if (left_out > 0) rows.add({fmt::format("and {} more", left_out)});
  rows.write(out);
  if (!run.lost.empty()) {
    write_paragraph(out << '\n', fmt::format("Lost: {}. Number {} failed with: {}",
                                             counted(run.lost.size(), "replication"),
                                             run.lost[0].replication, run.lost[0].error));
  }
  if (run.status == status::not_converged)
    write_paragraph(out << '\n', fmt::format("Not converged: {}.", run.why_not_converged));
}

}  // namespace tryst::sim::detail
