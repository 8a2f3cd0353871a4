#include "experiment/kept_values.hpp"

#include <fmt/format.h>

#include <utility>

namespace tryst::sim::detail {

kept_values::kept_values(const std::vector<std::string>& names) {
  for (const std::string& each : names) by_name_.emplace(each, kept_figure{});
}

void kept_values::locate(const result& replication) {
  for (std::size_t id = 0; id < replication.nodes.size(); ++id) {
    const node_result& node = replication.nodes[id];
    const std::string prefix = node.name + '.';
    const auto first = by_name_.lower_bound(prefix);
    if (first == by_name_.end() || !first->first.starts_with(prefix)) continue;
    for (const figure& what : figures_of(node)) {
      const auto note = [&](const std::string& subject, std::optional<std::size_t> job_class) {
        const auto found = by_name_.find(fmt::format("{}.{}", subject, what.name));
        if (found != by_name_.end())
          found->second = {&what, id, job_class, std::move(found->second.values)};
      };
      note(node.name, std::nullopt);
      for (std::size_t index = 0; what.is_by_class() && index < node.classes_seen.size(); ++index)
        note(prefix + replication.classes[index], index);
    }
  }
}

void kept_values::add(const result& replication) {
  if (by_name_.empty()) return;
  const bool is_whole = !replication.nodes.empty() && replication.status == status::finished;
  if (is_whole && !std::exchange(is_located_, true)) locate(replication);
  for (auto& [name, kept] : by_name_) {
    std::optional<double>& value = kept.values.emplace_back();
    if (!is_whole || kept.what == nullptr) continue;
    const node_result& node = replication.nodes[kept.node];
    value = kept.job_class ? kept.what->of_class(node.classes_seen[*kept.job_class])
                           : kept.what->of(node);
  }
}

void kept_values::move_to(std::vector<estimate>& estimates) {
  for (estimate& each : estimates) {
    const auto found = by_name_.find(each.name);
    if (found != by_name_.end()) each.values = std::move(found->second.values);
  }
}

}  // namespace tryst::sim::detail
