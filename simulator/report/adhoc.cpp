#include <fmt/format.h>

#include <algorithm>
#include <ostream>
#include <tryst/sim/adhoc.hpp>
#include <tryst/sim/report.hpp>

#include "base/text.hpp"
#include "experiment/adhoc/ensemble.hpp"
#include "model/keywords.hpp"
#include "report/intervals.hpp"
#include "report/json/run.hpp"
#include "report/text/layout.hpp"
#include "report/text/run_sections.hpp"

namespace tryst::sim {
namespace {

using namespace detail;
using style = json_writer::style;

constexpr std::array<std::string_view, 3> validated_figures{"utilization", "mean_jobs",
                                                            "mean_response"};

/// A run's confidence intervals, by name.
class intervals {
 public:
  explicit intervals(const result& run) {
    for (const estimate& each : run.estimates) by_name_[each.name] = &each;
  }

  estimate of(const node_result& node, std::string_view figure) const {
    const auto found = by_name_.find(fmt::format("{}.{}", node.name, figure));
    return found != by_name_.end() ? *found->second : estimate{};
  }

 private:
  std::map<std::string, const estimate*> by_name_;
};

std::optional<double> error_of(const estimate& approximate, const estimate& exact) {
  if (!approximate.mean || !(exact.mean > 0)) return std::nullopt;
  return *approximate.mean / *exact.mean - 1;
}

bool holds_jobs(const node_result& node) { return node.mean_jobs > 0; }

std::string spread_of(const estimate& interval) {
  return interval.half_width ? fmt::format("{:.2g}", *interval.half_width) : "";
}

void write_nodes(std::ostream& out, const adhoc_result& run) {
  constexpr std::size_t most_rows = 100;
  const intervals ours(run.estimate);
  const intervals truth(run.exact ? *run.exact : run.estimate);
  table rows({"<node", "utilization", "+-", "exact", "error", "mean jobs", "+-", "exact", "error",
              "response", "+-", "reneged", "+-", "baulked", "+-", "service level", "+-"});
  std::array<std::pair<double, std::string>, 2> worst{};
  std::size_t count = 0;
  for (const node_result& node : run.estimate.nodes) {
    if (!holds_jobs(node)) continue;
    std::vector<std::string> row{node.name};
    for (std::size_t index = 0; index < validated_figures.size(); ++index) {
      const estimate mine = ours.of(node, validated_figures[index]);
      row.insert(row.end(), {rounded(mine.mean), spread_of(mine)});
      if (index == worst.size()) break;
      const estimate exact = run.exact ? truth.of(node, validated_figures[index]) : estimate{};
      const std::optional<double> error = error_of(mine, exact);
      row.insert(row.end(),
                 {rounded(exact.mean), error ? fmt::format("{:+.2f}%", 100 * *error) : ""});
      worst[index] = std::max(worst[index], {std::abs(error.value_or(0)), node.name});
    }
    for (const std::string_view figure : {"reneged", "baulked", "service_level"}) {
      const estimate mine = ours.of(node, figure);
      row.insert(row.end(), {rounded(mine.mean), spread_of(mine)});
    }
    if (++count <= most_rows) rows.add(std::move(row));
  }
  if (count > most_rows) rows.add({fmt::format("and {} more", count - most_rows)});
  rows.write(out);
  if (!run.exact) return;
  write_paragraph(
      out << '\n',
      fmt::format(
          "The worst errors are {:.2f}% in utilization, at {}, and {:.2f}% in mean jobs, at {}. "
          "The exact figures are means of {}, and have noise of their own.",
          100 * worst[0].first, worst[0].second, 100 * worst[1].first, worst[1].second,
          counted(*run.exact->options.replications, "run")));
}

void write_regions(std::ostream& out, const adhoc_result& run) {
  constexpr std::size_t most_rows = 12;
  table rows({"region", "<from", "nodes", "halo", "inputs", "copies", "rollbacks", "failed"});
  for (const region_result& each :
       std::span(run.regions).first(std::min(run.regions.size(), most_rows))) {
    const auto failed = std::ranges::count(run.failures, rows.size() + 1, &process_failure::region);
    rows.add({std::to_string(rows.size() + 1), each.nodes[0], std::to_string(each.nodes.size()),
              std::to_string(each.halo.size()), std::to_string(each.inputs),
              std::to_string(each.copies), std::to_string(each.rollbacks),
              failed > 0 ? std::to_string(failed) : ""});
  }
  if (rows.size() < run.regions.size())
    rows.add({"", fmt::format("and {} more", run.regions.size() - rows.size())});
  rows.write(out);
  const adhoc_options& method = run.options;
  write_paragraph(
      out << '\n',
      fmt::format("These figures are approximate: regions exchanged estimates of their flows, not "
                  "jobs. The "
                  "intervals, at {:g}%, show the noise and not that bias{}. The {} variant, with a "
                  "period of {} and "
                  "a window of {}, made {}.",
                  100 * method.confidence, run.exact ? "" : ", which --validate measures",
                  word_for(method.variant, variant_words), exact(*method.period),
                  exact(*method.window), counted(run.estimate.sync.rollbacks, "rollback")));
  if (!run.failures.empty())
    write_paragraph(out, printable(fmt::format("FAILURES: {}.", describe_failures(run.failures))));
}

void write_failures(json_writer& json, const std::vector<process_failure>& failures) {
  json.key("failures").objects(failures, [&](const process_failure& each) {
    json.member("replication", each.replication);
    json.member("region", each.region);
    json.member("copy", each.copy);
    json.member("time", each.time);
    json.member("cause", each.cause);
  });
}

void write_foreseen(json_writer& json, const prediction& made,
                    std::vector<std::optional<double>> time_series::*numbers) {
  json.object(style::compact, [&] {
    for (const node_prediction& node : made.nodes) {
      json.key(node.name).object(style::compact, [&] {
        for (const time_series& each : node.by_interval)
          json.key(each.figure).array(each.*numbers, style::compact, [&](auto one) {
            json.value(one);
          });
      });
    }
  });
}

void write_method(json_writer& json, const adhoc_result& run) {
  const adhoc_options& method = run.options;
  json.member("variant", word_for(method.variant, variant_words));
  json.member("period", method.period);
  json.member("window", method.window);
  json.member("lead", method.lead);
  json.member("max_rollbacks", method.max_rollbacks);
  json.key("regions").objects(run.regions, [&](const region_result& each) {
    json.member("nodes", each.nodes);
    json.member("halo", each.halo);
    json.member("copies", each.copies);
    json.member("inputs", each.inputs);
    json.member("rollbacks", each.rollbacks);
  });
  write_failures(json, run.failures);
}

void write_validation(json_writer& json, const result& approximate, const result& exact) {
  const intervals ours(approximate);
  const intervals truth(exact);
  json.member("replications", exact.options.replications);
  json.key("nodes").object(style::lines, [&] {
    for (const node_result& node : approximate.nodes) {
      if (!holds_jobs(node)) continue;
      json.key(node.name).object(style::compact, [&] {
        for (const std::string_view figure : validated_figures) {
          const estimate known = truth.of(node, figure);
          json.key(figure).object(style::compact, [&] {
            json.member("exact", known.mean);
            json.member("half_width", known.half_width);
            json.member("error", error_of(ours.of(node, figure), known));
          });
        }
      });
    }
  });
}

}  // namespace

void write_text(std::ostream& out, const adhoc_result& run) {
  write_heading(out, run.estimate);
  write_nodes(out, run);
  write_intervals(out, run.estimate);
  write_regions(out, run);
}

void write_json(std::ostream& out, const adhoc_result& run) {
  json_writer json(out);
  json.object(style::lines, [&] {
    json.member("approximate", true);
    write_members(json, run.estimate);
    json.key("adhoc").object(style::lines, [&] { write_method(json, run); });
    if (run.exact)
      json.key("validation").object(style::lines, [&] {
        write_validation(json, run.estimate, *run.exact);
      });
  });
}

void write_json(std::ostream& out, const prediction& made) {
  json_writer json(out);
  json.object(style::compact, [&] {
    json.member("approximate", true);
    json.member("at", made.time);
    json.member("rollbacks", made.rollbacks);
    json.member("late_reports", made.late_reports);
    write_failures(json, made.failures);
    json.key("bounds").array(made.intervals, style::compact, [&](double one) { json.value(one); });
    write_foreseen(json.key("nodes"), made, &time_series::values);
    write_foreseen(json.key("half_widths"), made, &time_series::half_widths);
  });
}

void write_csv(std::ostream& out, const prediction& made) {
  if (made.time == 0) out << "at,from,to,node,figure,value,half_width\n";
  for (std::size_t index = 0; index + 1 < made.intervals.size(); ++index) {
    const std::string start =
        fmt::format("{},{},{}", made.time, made.intervals[index], made.intervals[index + 1]);
    for (const node_prediction& node : made.nodes)
      write_rows(out, start, node.name, node.by_interval, index);
  }
}

}  // namespace tryst::sim
