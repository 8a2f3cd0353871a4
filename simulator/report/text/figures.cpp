// What happened in the modelled system.
#include "statistics/figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ostream>
#include <set>

#include "base/text.hpp"
#include "report/grouping.hpp"
#include "report/text/run_sections.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::size_t most_node_rows = 100;

node_result mean_member(std::span<const node_result> members) {
  node_result mean = members[0];
  mean.by_class.clear();
  mean.classes_seen = classes_of(members[0]);
  std::vector<class_figures> parts;
  std::set<std::size_t> seen;
  // All the figures in one pass, since a large group does not fit in the cache.
  const std::span<const figure> wanted = figures_of(mean.is_sink);
  std::vector<running_mean> means(wanted.size());
  for (const node_result& node : members) {
    for (const auto& part : parts.emplace_back(classes_of(node)).seen()) seen.insert(part.first);
    for (std::size_t at = 0; at < wanted.size(); ++at) means[at].add(wanted[at].of(node));
  }
  for (std::size_t at = 0; at < wanted.size(); ++at) {
    const figure& each = wanted[at];
    each.set(mean, means[at].mean());
    if (!each.is_by_class()) continue;
    for (const std::size_t index : seen) {
      each.set_class(mean.classes_seen[index], mean_over(members, [&](const node_result& node) {
                       const class_figures& own =
                           parts[static_cast<std::size_t>(&node - members.data())];
                       return each.of_class(own[index]);
                     }));
    }
  }
  return mean;
}

/// Whether jobs spend time there. The times of any other node are all 0, and are not shown.
bool holds_jobs(const node_result& node) {
  return node.utilization || node.mean_jobs.value_or(0) > 0 || node.mean_response.value_or(0) > 0;
}

class figure_tables {
 public:
  explicit figure_tables(const result& run) : run_(run) {}

  void add(const std::string& label, std::span<const node_result> members) {
    if (nodes_.size() + sinks_.size() >= most_node_rows) {
      left_out_ += members.size();
      return;
    }
    const node_result mean = mean_member(members);
    add_row(label, mean, mean, true);
    add_classes(mean);
    if (members.size() == 1) return;
    summarised_ = true;
    if (!holds_jobs(mean)) return;
    const auto emptier = [](const node_result& a, const node_result& b) {
      return a.mean_jobs < b.mean_jobs;
    };
    const auto [least, most] = std::minmax_element(members.begin(), members.end(), emptier);
    add_row("  most: " + most->name, *most, *most, true);
    add_row("  least: " + least->name, *least, *least, true);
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
      return part.second.arrivals + part.second.departures > 0;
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
                         rounded(part.mean_response), rounded(part.p50), rounded(part.p95),
                         rounded(part.p99)});
    }
    std::vector<std::string> row{label, rounded(part.arrivals), rounded(part.departures),
                                 unless_zero(part.dropped), unless_zero(part.inside)};
    if (holds_jobs(node)) {
      row.insert(row.end(),
                 {whole ? rounded(node.utilization) : "", rounded(part.mean_jobs),
                  whole && node.utilization ? rounded(node.max_queue) : "", rounded(part.mean_wait),
                  rounded(part.mean_response), rounded(part.p95)});
    }
    nodes_.add(std::move(row));
  }

  const result& run_;
  table nodes_{{"<node", "in", "out", "dropped", "inside", "utilization", "mean jobs", "max queue",
                "wait", "response", "p95"}};
  table sinks_{{"<sink", "in", "throughput", "sojourn", "p50", "p95", "p99"}};
  bool summarised_ = false;
  std::size_t left_out_ = 0;
};

}  // namespace

void write_figures(std::ostream& out, const result& run) {
  figure_tables tables(run);
  for_each_row(run.nodes, run.groups,
               [&](const std::string& label, auto members) { tables.add(label, members); });
  tables.write(out);
}

}  // namespace tryst::sim::detail
