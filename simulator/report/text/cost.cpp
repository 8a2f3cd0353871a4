// What it cost to keep the logical processes in step.
#include <fmt/format.h>

#include <algorithm>
#include <ostream>

#include "base/text.hpp"
#include "model/keywords.hpp"
#include "report/text/layout.hpp"
#include "report/text/run_sections.hpp"
#include "statistics/node_results.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::size_t most_cost_rows = 12;
constexpr std::size_t rows_if_more = 6;

/// All the items in their own order if they are few, and otherwise those that weigh most.
template <class T, class Weight>
std::vector<const T*> shown(const std::vector<T>& items, Weight weight) {
  std::vector<const T*> chosen;
  chosen.reserve(items.size());
  for (const T& each : items) chosen.push_back(&each);
  if (chosen.size() <= most_cost_rows) return chosen;
  std::stable_sort(chosen.begin(), chosen.end(),
                   [&](const T* a, const T* b) { return weight(*a) > weight(*b); });
  chosen.resize(rows_if_more);
  return chosen;
}

std::string name_of(const link_cost& link) { return link.from + " -> " + link.to; }

void write_links(std::ostream& out, const sync_cost& sync) {
  const auto chosen = shown(sync.links, [](const link_cost& each) {
    return std::pair(each.null_messages, each.real_messages);
  });
  table links({"<link", "jobs", "nulls", "annihilated", "requests", "peak buffer"});
  const auto requests = [&](std::uint64_t count) {
    return sync.requests > 0 ? std::to_string(count) : "";
  };
  for (const link_cost* each : chosen) {
    links.add({name_of(*each), std::to_string(each->real_messages),
               std::to_string(each->null_messages), std::to_string(each->annihilated),
               requests(each->requests), std::to_string(each->peak_buffer)});
  }
  if (chosen.size() < sync.links.size())
    links.add({fmt::format("and {} more", sync.links.size() - chosen.size())});
  if (sync.links.size() > 1) {
    links.add({"all", std::to_string(sync.real_messages), std::to_string(sync.null_messages),
               std::to_string(sync.annihilated), requests(sync.requests)});
  }
  links.write(out);
}

void write_processes(std::ostream& out, const result& run) {
  const std::vector<process_cost>& all = run.sync.processes;
  const auto chosen = shown(all, [](const process_cost& each) { return each.blocked_seconds; });
  const bool is_processor = run.options.grain == grain::processor;
  table processes({"<process", "nodes", "events", "input blocks", "output blocks", "blocked for",
                   "<held up by"});
  for (const process_cost* each : chosen) {
    const processor_load* load =
        is_processor ? &run.placement.processors[static_cast<std::size_t>(each - all.data())]
                     : nullptr;
    processes.add({each->name, load != nullptr ? std::to_string(load->nodes) : "",
                   load != nullptr ? std::to_string(load->events) : "",
                   std::to_string(each->input_blocks), std::to_string(each->output_blocks),
                   in_seconds(each->blocked_seconds), each->held_up_by});
  }
  if (chosen.size() < all.size())
    processes.add({fmt::format("and {} more", all.size() - chosen.size())});
  processes.write(out);
}

std::string overhead_in_words(const sync_cost& sync) {
  std::string text =
      sync.null_ratio()
          ? fmt::format("{} nulls{} for each real message", rounded(sync.null_ratio()),
                        sync.requests > 0 ? " and requests" : "")
          : counted(sync.null_messages, "null") + " and no real message";
  if (sync.control_messages > 0) text += "; " + counted(sync.control_messages, "control message");
  if (sync.deadlocks > 0) text += "; " + counted(sync.deadlocks, "deadlock") + " recovered";
  if (sync.leaps > 0) text += "; " + counted(sync.leaps, "leap") + " to the next event";
  if (sync.windows > 0) text += "; " + counted(sync.windows, "window");
  return "Overhead: " + text + ".";
}

void write_optimism(std::ostream& out, std::uint64_t rollbacks, const optimism_cost& cost) {
  const double depth =
      static_cast<double>(cost.undone) / static_cast<double>(std::max<std::uint64_t>(rollbacks, 1));
  write_paragraph(
      out, fmt::format("Rollbacks: {}, of which {} cascaded; mean depth {:.3g}, deepest {}; {}{}.",
                       rollbacks, cost.cascaded, depth, cost.deepest,
                       counted(cost.anti_messages, "anti-message"),
                       cost.confirmed > 0 ? fmt::format(", and {} avoided", cost.confirmed) : ""));
  write_paragraph(
      out, fmt::format("Efficiency: {:.1f}% of {} were committed; {}; {} saved; peak {:.3g} MiB.",
                       100 * cost.efficiency(), counted(cost.executed, "event"),
                       counted(cost.gvt_rounds, "GVT round"), counted(cost.states_saved, "state"),
                       static_cast<double>(cost.peak_bytes) / 0x1p20));
}

std::string buffers(const sync_cost& sync) {
  const auto by_need = [](const link_cost& a, const link_cost& b) {
    return std::pair(a.grew, a.peak_buffer) < std::pair(b.grew, b.peak_buffer);
  };
  const link_cost& fullest = *std::max_element(sync.links.begin(), sync.links.end(), by_need);
  if (fullest.peak_buffer == 0) {
    return fullest.capacity == 0 ? "Buffers: none; every message passed by rendezvous."
                                 : "Buffers: none was seen to hold a message.";
  }
  const std::string most =
      fmt::format("{} on {}", counted(fullest.peak_buffer, "message"), name_of(fullest));
  if (!fullest.grew) return fmt::format("Buffers: none had to grow; the fullest held {}.", most);
  const auto grown = std::count_if(sync.links.begin(), sync.links.end(),
                                   [](const link_cost& each) { return each.grew; });
  return fmt::format("Buffers: {} had to grow, to hold up to {}.",
                     counted(static_cast<std::uint64_t>(grown), "link"), most);
}

std::string_view explain(bottleneck limit) {
  constexpr std::array<std::string_view, 8> sentences{
      "Nothing limited the speed-up by much.",
      "The processors shared one thread, so there could be no speed-up.",
      "The speed-up was limited by having more processors than cores.",
      "The speed-up was limited by handing over each message alone; use --grain processor.",
      "The speed-up was limited by balance: one processor had more than its share.",
      "The speed-up was limited by lookahead: processors waited for each other's lower bounds.",
      "The speed-up was limited by traffic: many jobs crossed between processors.",
      "The speed-up was limited by rollbacks, and by holding back to avoid them."};
  return word_for(limit, sentences);
}

std::string placement_summary(const placement_result& places) {
  std::string text = fmt::format("Placement: balance {}; {} cut", percent(places.balance()),
                                 counted(places.cut_links, "link"));
  if (places.least_lookahead)
    text += ", with a lookahead of at least " + exact(*places.least_lookahead);
  return fmt::format("{}. {}", text, explain(places.limited_by));
}

}  // namespace

bool names_a_set(const result& run, std::string_view process) {
  if (process.find(" + ") == process.npos) return false;
  bool is_node = false;
  for_each_label(run, [&](const node_result& node) { is_node = is_node || node.name == process; });
  return !is_node;
}

void write_costs(std::ostream& out, const result& run) {
  const bool is_split = run.placement.processors.size() > 1;
  if (run.sync.batches > 0) {
    if (run.sync.processes.size() > 1) write_processes(out, run);
    out << fmt::format("\nOverhead: {} in {}.\n", counted(run.sync.reruns, "chunk") + " run again",
                       counted(run.sync.batches, "round"));
    if (run.sync.window_scans > 0)
      out << fmt::format("Sliding windows took {}.\n",
                         counted(run.sync.window_scans, "matrix scan"));
  }
  if (run.sync.links.empty() && !is_split) return;
  if (!run.sync.optimism) write_links(out, run.sync);
  write_processes(out, run);
  out << '\n';
  if (run.sync.optimism) {
    write_optimism(out, run.sync.rollbacks, *run.sync.optimism);
  } else if (!run.sync.links.empty()) {
    write_paragraph(out, overhead_in_words(run.sync));
    write_paragraph(out, buffers(run.sync));
  }
  const auto is_set = [&](const process_cost& each) { return names_a_set(run, each.name); };
  if (std::ranges::any_of(run.sync.processes, is_set)) write_paragraph(out, what_a_set_is);
  if (is_split) write_paragraph(out, placement_summary(run.placement));
}

}  // namespace tryst::sim::detail
