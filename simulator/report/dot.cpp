#include <fmt/format.h>

#include <ostream>
#include <set>
#include <tryst/sim/report.hpp>

#include "model/model_data.hpp"
#include "report/layout.hpp"

namespace tryst::sim {
namespace {

using namespace detail;

/// Graphviz reads backslashes and HTML entities even inside quotes.
std::string escaped(std::string_view text) {
  std::string safe;
  for (const char each : text) {
    if (each == '"' || each == '\\') safe += '\\';
    safe += each == '&' ? "&amp;" : std::string(1, each);
  }
  return safe;
}

std::string_view shape_of(const profile& facts) {
  if (!facts.takes_input) return "shape=cds, fillcolor=\"#dcefd8\", margin=0.15";
  if (facts.is_sink) return "shape=box, peripheries=2, fillcolor=\"#e6e6e6\"";
  return facts.servers > 0 ? "shape=box, fillcolor=\"#dbe8f6\"" : "shape=ellipse, fillcolor=white";
}

std::string label_of(const link_entry& link) {
  using share_as = link_entry::share_as;
  std::string text = link.stated == share_as::weight        ? "weight " + rounded(link.share)
                     : link.stated == share_as::probability ? rounded(link.share)
                     : link.stated == share_as::rest        ? "rest"
                                                            : "";
  if (link.delay > 0) text += (text.empty() ? "delay " : "\\ndelay ") + rounded(link.delay);
  if (link.releases) text += text.empty() ? "release" : "\\nrelease";
  return text;
}

class dot_writer {
 public:
  dot_writer(std::ostream& out, const model_data& model) : out_(out), model_(model) {}

  void write() {
    out_ << fmt::format("digraph \"{}\" {{\n  rankdir=LR;\n", escaped(model_.name))
         << "  node [fontname=Helvetica, style=filled];\n  edge [fontname=Helvetica, "
            "fontsize=10];\n";
    for (const group_entry& group : model_.groups) {
      for (node_id id = group.first; id < group.first + (is_folded(group) ? 1 : group.count); ++id)
        write_node(id);
    }
    for (const link_entry& link : model_.links) write_link(link);
    out_ << "}\n";
  }

 private:
  bool is_folded(const group_entry& group) const {
    return group.count > most_members_shown && model_.nodes.size() > 200;
  }
  const group_entry& group_of(node_id id) const { return model_.groups[model_.nodes[id].group]; }
  node_id drawn_as(node_id id) const { return is_folded(group_of(id)) ? group_of(id).first : id; }

  void write_node(node_id id) {
    const group_entry& group = group_of(id);
    const node_entry& node = model_.nodes[id];
    const std::string name = is_folded(group)
                                 ? fmt::format("{}[0..{}]", group.name, group.count - 1)
                                 : model_.name_of(id);
    std::string detail = node.base().name();
    const std::uint64_t servers = node.facts().servers;
    if (servers > 1 && servers != profile::unlimited)
      detail = fmt::format("{} x {}", servers, detail);
    out_ << fmt::format("  n{} [label=\"{}{}\", {}];\n", id, escaped(name),
                        name == detail ? "" : "\\n" + escaped(detail), shape_of(node.facts()));
  }

  void write_link(const link_entry& link) {
    constexpr std::size_t most_labels = 4;
    const bool to_folded = is_folded(group_of(link.to));
    const std::string label = label_of(link);
    for (node_id target = link.to; target < link.to + (to_folded ? 1 : link.targets); ++target) {
      const std::pair ends(drawn_as(link.from), drawn_as(target));
      if (to_folded || is_folded(group_of(link.from))) {
        std::set<std::string>& drawn = folded_links_[ends];
        if (drawn.size() == most_labels || !drawn.insert(label).second) continue;
      }
      out_ << fmt::format("  n{} -> n{} [label=\"{}\"{}];\n", ends.first, ends.second, label,
                          link.share == 0    ? ", style=dotted"
                          : link.targets > 1 ? ", style=dashed"
                                             : "");
    }
  }

  std::ostream& out_;
  const model_data& model_;
  std::map<std::pair<node_id, node_id>, std::set<std::string>> folded_links_;
};

}  // namespace

void write_dot(std::ostream& out, const model& network) { dot_writer(out, network.data()).write(); }

}  // namespace tryst::sim
