#include <fmt/format.h>

#include <ostream>
#include <tryst/sim/report.hpp>

#include "base/text.hpp"
#include "model/keywords.hpp"
#include "report/intervals.hpp"
#include "report/text/layout.hpp"
#include "report/text/run_sections.hpp"

namespace tryst::sim {
namespace detail {

std::string protocol_label(const run_options& options) {
  if (options.protocol == "time-warp") {
    return fmt::format("time-warp ({})", word_for(options.cancellation, cancellation_words));
  }
  if (options.protocol == "adhoc") return "APPROXIMATE, by ad hoc simulation";
  if (options.protocol == "deadlock-recovery" && options.detection != detection::runtime)
    return fmt::format("deadlock-recovery ({})", word_for(options.detection, detection_words));
  if (options.protocol != "null-message") return options.protocol;
  return fmt::format("{} ({})", options.protocol, word_for(options.nulls, null_rule_words));
}

namespace {

std::string_view outcome(status how) {
  switch (how) {
    case status::deadlock:
      return "DEADLOCK by time";
    case status::interrupted:
      return "interrupted at time";
    case status::not_converged:
      return "NOT CONVERGED at time";
    default:
      return "finished at time";
  }
}

}  // namespace

void write_heading(std::ostream& out, const result& run) {
  const run_options& options = run.options;
  out << fmt::format("{}: {} {}, after {} in {}\n", run.model, outcome(run.status),
                     exact(run.end_time), counted(run.events, "event"),
                     in_seconds(run.wall_seconds));
  out << (run.is_automatic ? "auto chose " : "") << protocol_label(options);
  if (options.grain) {
    out << fmt::format(", {} grain, {}", word_for(*options.grain, grain_words),
                       counted(run.placement.processors.size(), "processor"));
  } else if (options.protocol != "sequential") {
    out << ", " << counted(options.processors * options.ranks.value_or(1), "processor");
  }
  if (options.ranks > 1U) out << " on " << counted(*options.ranks, "rank");
  if (options.replications) out << "; " << counted(*options.replications, "replication");
  out << fmt::format("; seed {}; digest {}\n", options.seed, hexadecimal(run.digest));
  if (run.sync.causality_errors > 0) {
    out << fmt::format("DO NOT TRUST THIS RESULT: the run had {}.\n",
                       counted(run.sync.causality_errors, "causality error"));
  } else if (options.protocol == "unsynchronized") {
    out << "DO NOT TRUST THIS RESULT: no job came too late in this run, but nothing prevents it.\n";
  }
}

}  // namespace detail

void write_text(std::ostream& out, const result& run) {
  detail::write_heading(out, run);
  detail::write_gridlock(out, run);
  detail::write_figures(out, run);
  detail::write_intervals(out, run);
  detail::write_costs(out, run);
  detail::write_estimates(out, run);
  detail::write_deadlock(out, run);
}

}  // namespace tryst::sim
