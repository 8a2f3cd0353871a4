// What happened in the modelled system.
#include "statistics/figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <ostream>

#include "base/text.hpp"
#include "report/grouping.hpp"
#include "report/text/run_sections.hpp"
#include "statistics/node_results.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::size_t most_node_rows = 100;

/// Some nodes, of which only a few are in memory at once.
struct summary {
  summary(const result& run, std::size_t first, std::size_t count)
      : mean(node_at(run, first)), least(first), most(first) {
    mean.classes_seen = classes_of(mean);
    mean.by_class.clear();
    // Whether a member can be blocked depends on its links, so the first does not speak for all.
    const std::span<const figure> wanted =
        figures_of(mean.is_sink, joined(mean.has, {.blocked = true}));
    std::vector<running_mean> means(wanted.size());
    std::map<std::size_t, std::vector<running_mean>> by_class;
    std::optional<double> least_jobs = mean.mean_jobs;
    std::optional<double> most_jobs = mean.mean_jobs;
    std::size_t place = first;
    for_each_node(run, first, count, [&](const node_result& node) {
      for (std::size_t at = 0; at < wanted.size(); ++at) means[at].add(wanted[at].of(node));
      mean.has = joined(mean.has, node.has);
      if (node.mean_jobs < least_jobs)
        std::tie(least, least_jobs) = std::pair(place, node.mean_jobs);
      if (node.mean_jobs >= most_jobs) std::tie(most, most_jobs) = std::pair(place, node.mean_jobs);
      ++place;
      if (mean.classes_seen.empty()) return;
      const class_figures parts = classes_of(node);
      for (const auto& part : parts.seen()) by_class.try_emplace(part.first, wanted.size());
    });
    for (std::size_t at = 0; at < wanted.size(); ++at) wanted[at].set(mean, means[at].mean());
    if (by_class.empty()) return;

    for_each_node(run, first, count, [&](const node_result& node) {
      const class_figures parts = classes_of(node);
      for (auto& [index, of_class] : by_class) {
        for (std::size_t at = 0; at < wanted.size(); ++at) {
          if (wanted[at].is_by_class()) of_class[at].add(wanted[at].of_class(parts[index]));
        }
      }
    });
    for (const auto& [index, of_class] : by_class) {
      for (std::size_t at = 0; at < wanted.size(); ++at)
        wanted[at].set_class(mean.classes_seen[index], of_class[at].mean());
    }
  }

  node_result mean;
  /// The places of those with the least and the most jobs.
  std::size_t least;
  std::size_t most;
};

/// Whether jobs spend time there. The times of any other node are all 0, and are not shown.
bool holds_jobs(const node_result& node) {
  return node.utilization || node.mean_jobs.value_or(0) > 0 || node.mean_response.value_or(0) > 0;
}

class figure_tables {
 public:
  explicit figure_tables(const result& run) : run_(run) {}

  /// `group` is null for a single node.
  void add(const group_result* group, std::size_t first, std::size_t count) {
    if (nodes_.size() + sinks_.size() >= most_node_rows) {
      left_out_ += count;
      return;
    }
    const auto [mean, least, most] = summary(run_, first, count);
    add_row(group != nullptr ? label_of(*group) : mean.name, mean, mean, true);
    add_classes(mean);
    if (count == 1) return;
    summarised_ = true;
    if (!holds_jobs(mean)) return;
    for (const auto& [label, place] : {std::pair("  most: ", most), {"  least: ", least}}) {
      const node_result member = node_at(run_, place);
      add_row(label + member.name, member, member, true);
    }
  }

  void write(std::ostream& out) const {
    nodes_.write(out);
    sinks_.write(out);
    std::string notes =
        run_.options.replications > 1U ? "Figures are means over the replications. " : "";
    if (run_.options.warmup > 0)
      notes += fmt::format("Figures begin at time {}. ", exact(run_.options.warmup));
    if (summarised_)
      notes += "A large group shows its mean member, and those with most and least jobs. ";
    if (left_out_ > 0) notes += fmt::format("{} not shown. ", counted(left_out_, "more node"));
    if (summarised_ || left_out_ > 0) notes += "--json gives every node. ";
    if (run_.in_transit > 0)
      notes += fmt::format("Between nodes at the end: {}.", counted(run_.in_transit, "job"));
    if (!notes.empty()) write_paragraph(out << '\n', notes);
  }

 private:
  void add_classes(const node_result& node) {
    const auto is_seen = [](const auto& part) {
      return part.second.arrivals + part.second.departures + part.second.reneged > 0;
    };
    if (!node.is_sink && !holds_jobs(node)) return;
    const class_figures parts = classes_of(node);
    if (std::count_if(parts.seen().begin(), parts.seen().end(), is_seen) < 2) return;
    for (const auto& part : parts.seen()) {
      if (is_seen(part)) add_row("  " + run_.classes[part.first], node, part.second, false);
    }
  }

  void add_row(const std::string& label, const node_result& node, const figures& part, bool whole) {
    if (node.is_sink) {
      return sinks_.add({label, rounded(part.arrivals), rounded(part.throughput),
                         rounded(part.mean_response), rounded(part.mean_total_wait),
                         rounded(part.mean_total_service), rounded(part.p50), rounded(part.p95),
                         rounded(part.p99)});
    }
    std::vector<std::string> row{label,
                                 rounded(part.arrivals),
                                 rounded(part.departures),
                                 unless_zero(part.dropped),
                                 part.dropped > 0 ? rounded(part.loss) : "",
                                 node.has.reneged ? rounded(part.reneged) : "",
                                 node.has.baulked ? rounded(part.baulked) : "",
                                 unless_zero(part.inside)};
    if (holds_jobs(node)) {
      row.insert(row.end(),
                 {whole ? rounded(node.utilization) : "",
                  whole && node.has.blocked ? rounded(node.blocked) : "", rounded(part.mean_jobs),
                  whole && node.utilization ? rounded(node.max_queue) : "", rounded(part.mean_wait),
                  rounded(part.service_level), rounded(part.mean_response), rounded(part.p95)});
    }
    nodes_.add(std::move(row));
  }

  const result& run_;
  table nodes_{{"<node", "in", "out", "dropped", "loss", "reneged", "baulked", "inside",
                "utilization", "blocked", "mean jobs", "max queue", "wait", "service level",
                "response", "p95"}};
  table sinks_{
      {"<sink", "in", "throughput", "sojourn", "total wait", "total service", "p50", "p95", "p99"}};
  bool summarised_ = false;
  std::size_t left_out_ = 0;
};

}  // namespace

void write_figures(std::ostream& out, const result& run) {
  figure_tables tables(run);
  for_each_range(count_nodes(run), run.groups,
                 [&](const group_result* group, std::size_t first, std::size_t count) {
                   tables.add(group, first, count);
                 });
  tables.write(out);
}

}  // namespace tryst::sim::detail
