#include "statistics/figures.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "statistics/histogram.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::array of_sink{
    figure{.name = "arrivals", .count = &figures::arrivals},
    figure{.name = "mean_sojourn", .average = &figures::mean_response},
    figure{.name = "mean_total_wait",
           .average = &figures::mean_total_wait,
           .only_if = &rare_figures::totals},
    figure{.name = "mean_total_service",
           .average = &figures::mean_total_service,
           .only_if = &rare_figures::totals},
    figure{.name = "p50_sojourn", .average = &figures::p50},
    figure{.name = "p95_sojourn", .average = &figures::p95},
    figure{.name = "p99_sojourn", .average = &figures::p99},
    figure{.name = "throughput", .average = &figures::throughput},
};

constexpr std::array of_others{
    figure{.name = "arrivals", .count = &figures::arrivals},
    figure{.name = "departures", .count = &figures::departures},
    figure{.name = "dropped", .count = &figures::dropped},
    figure{.name = "loss", .average = &figures::loss, .only_if = &rare_figures::loss},
    figure{.name = "reneged", .count = &figures::reneged, .only_if = &rare_figures::reneged},
    figure{.name = "baulked", .count = &figures::baulked, .only_if = &rare_figures::baulked},
    figure{.name = "inside", .count = &figures::inside},
    figure{.name = "utilization", .node_average = &node_result::utilization},
    figure{.name = "blocked",
           .node_average = &node_result::blocked,
           .only_if = &rare_figures::blocked},
    figure{.name = "mean_jobs", .average = &figures::mean_jobs},
    figure{.name = "max_queue", .node_count = &node_result::max_queue},
    figure{.name = "mean_wait", .average = &figures::mean_wait},
    figure{.name = "service_level",
           .average = &figures::service_level,
           .only_if = &rare_figures::service_level},
    figure{.name = "mean_response", .average = &figures::mean_response},
    figure{.name = "p50_response", .average = &figures::p50},
    figure{.name = "p95_response", .average = &figures::p95},
    figure{.name = "p99_response", .average = &figures::p99},
    figure{.name = "throughput", .average = &figures::throughput},
};

/// A *choice* of rare figures has a bit for each of these.
constexpr std::array rare_flags{&rare_figures::reneged, &rare_figures::baulked,
                                &rare_figures::blocked, &rare_figures::service_level,
                                &rare_figures::loss,    &rare_figures::totals};

std::size_t choice_of(rare_figures has) noexcept {
  std::size_t choice = 0;
  for (const auto flag : rare_flags) choice = 2 * choice + (has.*flag ? 1 : 0);
  return choice;
}

auto list_every_choice(std::span<const figure> all) {
  std::array<std::vector<figure>, 1U << rare_flags.size()> lists;
  for (const figure& each : all) {
    rare_figures needed;
    if (each.only_if != nullptr) needed.*each.only_if = true;
    for (std::size_t choice = 0; choice < lists.size(); ++choice) {
      if ((choice_of(needed) & ~choice) == 0) lists[choice].push_back(each);
    }
  }
  return lists;
}

}  // namespace

void figure::set_class(figures& part, std::optional<double> value) const {
  if (count != nullptr) part.*count = value.value_or(0);
  if (average != nullptr) part.*average = value;
}

void figure::set(node_result& node, std::optional<double> value) const {
  set_class(node, value);
  if (node_count != nullptr) node.*node_count = value.value_or(0);
  if (node_average != nullptr) node.*node_average = value;
}

class_figures classes_of(const node_result& node) {
  return node.by_class.empty() ? node.classes_seen : class_figures(node.by_class);
}

std::vector<std::size_t> listed_classes(const class_figures& parts) {
  std::vector<std::size_t> listed;
  if (parts.size() <= most_classes_listed) {
    listed.resize(parts.size());
    std::iota(listed.begin(), listed.end(), 0);
  } else {
    for (const auto& each : parts.seen()) listed.push_back(each.first);
  }
  return listed;
}

std::span<const figure> figures_of(bool is_sink, rare_figures has) {
  static const std::array lists{list_every_choice(of_others), list_every_choice(of_sink)};
  return lists[is_sink ? 1 : 0][choice_of(has)];
}

bool names_percentile(std::string_view name) {
  name.remove_prefix(name.rfind('.') + 1);
  const figure* const what = find_figure(name.ends_with("sojourn"), name);
  return what != nullptr && (what->average == &figures::p50 || what->average == &figures::p95 ||
                             what->average == &figures::p99);
}

double allowing_for_buckets(double half_width, std::string_view name, double value) {
  if (!names_percentile(name)) return half_width;
  const double coarse = histogram::coarseness * value;
  return std::sqrt(half_width * half_width + coarse * coarse);
}

const figure* find_figure(bool is_sink, std::string_view name) {
  for (const figure& each : figures_of(is_sink, all_rare_figures)) {
    if (each.name == name) return &each;
  }
  return nullptr;
}

}  // namespace tryst::sim::detail
