#include "report/json/run.hpp"

#include <tryst/sim/report.hpp>

#include "base/text.hpp"
#include "model/keywords.hpp"
#include "statistics/figures.hpp"
#include "statistics/node_results.hpp"

namespace tryst::sim {
namespace detail {
namespace {

using style = json_writer::style;

void write_options(json_writer& json, const run_options& options) {
  json.member("protocol", options.protocol);
  json.member("nulls", word_for(options.nulls, null_rule_words));
  json.member("detection", word_for(options.detection, detection_words));
  json.member("grain",
              options.grain ? std::optional(word_for(*options.grain, grain_words)) : std::nullopt);
  options.capacity == auto_capacity ? json.member("capacity", "auto")
                                    : json.member("capacity", options.capacity);
  json.member("processors", options.processors);
  json.member("ranks", options.ranks);
  json.member("host", word_for(options.host, host_words));
  json.member("schedule", options.schedule);
  json.member("cancellation", word_for(options.cancellation, cancellation_words));
  json.member("optimism", options.optimism);
  json.member("save_every", options.save_every);
  json.member("memory_limit", options.memory_limit);
  json.member("batch", options.batch);
  json.member("vectors", options.vectors ? std::optional(word_for(*options.vectors, vectors_words))
                                         : std::nullopt);
  json.member("seed", options.seed);
  json.member("until", options.until);
  json.member("warmup", options.warmup);
  json.member("interval", options.interval);
  json.member("resolution", options.resolution);
  json.member("max_jobs", options.max_jobs);
  json.member("replications", options.replications.value_or(1));
  json.member("precision", options.precision);
  json.member("tolerance", options.tolerance);
  json.member("confidence", options.confidence);
  json.member("estimate", options.estimate);
  json.member("max_events", options.max_events);
}

void write_node(json_writer& json, const node_result& node,
                const std::vector<std::string>& classes) {
  json.member("kind", node.kind);
  for (const figure& each : figures_of(node)) json.member(each.name, each.of(node));
  const class_figures parts = classes_of(node);
  if (parts.empty()) return;
  json.key("by_class").object(style::compact, [&] {
    for (const std::size_t index : listed_classes(parts)) {
      json.key(classes[index]).object(style::compact, [&] {
        for (const figure& each : figures_of(node)) {
          if (each.is_by_class()) json.member(each.name, each.of_class(parts[index]));
        }
      });
    }
  });
}

void write_intervals(json_writer& json, const result& run) {
  const auto write_all = [&](const char* key, auto numbers) {
    json.key(key).object(style::lines, [&] {
      for_each_node(run, 0, count_nodes(run), [&](const node_result& node) {
        json.key(node.name).object(style::compact, [&] {
          for (const time_series& each : node.by_interval)
            json.key(each.figure).array(each.*numbers, style::compact, [&](auto number) {
              json.value(number);
            });
        });
      });
    });
  };
  json.key("bounds").array(run.intervals, style::compact, [&](double time) { json.value(time); });
  write_all("nodes", &time_series::values);
  if (run.options.replications) write_all("half_widths", &time_series::half_widths);
}

void write_optimism(json_writer& json, const optimism_cost& cost) {
  json.key("optimism").object(style::compact, [&] {
    json.member("efficiency", cost.efficiency());
    json.member("executed", cost.executed);
    json.member("undone", cost.undone);
    json.member("deepest", cost.deepest);
    json.member("cascaded", cost.cascaded);
    json.member("coasted", cost.coasted);
    json.member("anti_messages", cost.anti_messages);
    json.member("confirmed", cost.confirmed);
    json.member("states_saved", cost.states_saved);
    json.member("gvt_rounds", cost.gvt_rounds);
    json.member("peak_bytes", cost.peak_bytes);
  });
}

void write_sync(json_writer& json, const sync_cost& sync) {
  json.member("real_messages", sync.real_messages);
  json.member("null_messages", sync.null_messages);
  json.member("null_ratio", sync.null_ratio());
  json.member("annihilated", sync.annihilated);
  json.member("requests", sync.requests);
  json.member("control_messages", sync.control_messages);
  json.member("causality_errors", sync.causality_errors);
  json.member("deadlocks", sync.deadlocks);
  json.member("leaps", sync.leaps);
  json.member("windows", sync.windows);
  json.member("rollbacks", sync.rollbacks);
  json.member("batches", sync.batches);
  json.member("reruns", sync.reruns);
  json.member("window_scans", sync.window_scans);
  if (sync.optimism) write_optimism(json, *sync.optimism);
  json.key("links").objects(sync.links, [&](const link_cost& link) {
    json.member("from", link.from);
    json.member("to", link.to);
    json.member("real_messages", link.real_messages);
    json.member("null_messages", link.null_messages);
    json.member("annihilated", link.annihilated);
    json.member("requests", link.requests);
    json.member("peak_buffer", link.peak_buffer);
    json.member("capacity", link.capacity);
    json.member("grew", link.grew);
  });
  json.key("processes").objects(sync.processes, [&](const process_cost& process) {
    json.member("name", process.name);
    json.member("input_blocks", process.input_blocks);
    json.member("output_blocks", process.output_blocks);
    json.member("blocked_seconds", process.blocked_seconds);
    json.member("held_up_by",
                process.held_up_by.empty() ? std::nullopt : std::optional(process.held_up_by));
  });
}

void write_placement(json_writer& json, const result& run) {
  const placement_result& places = run.placement;
  json.member("balance", places.balance());
  json.member("cut_links", places.cut_links);
  json.member("least_lookahead", places.least_lookahead);
  json.member("limited_by", word_for(places.limited_by, bottleneck_words));
  json.key("processors").objects(places.processors, [&](const processor_load& load) {
    json.member("nodes", load.nodes);
    json.member("events", load.events);
  });
  // Apart from the figures, which are the same however the nodes are placed.
  json.key("nodes").object(style::compact, [&] {
    for_each_label(run, [&](const node_result& node) { json.member(node.name, node.processor); });
  });
}

void write_replications(json_writer& json, const result& run) {
  json.key("estimates").object(style::lines, [&] {
    for (const estimate& each : run.estimates) {
      json.key(each.name).object(style::compact, [&] {
        json.member("mean", each.mean);
        json.member("half_width", each.half_width);
        json.member("awaited", each.awaited);
        json.member("warmup_cut", each.warmup_cut);
      });
    }
  });
  json.key("lost").objects(run.lost, [&](const lost_replication& each) {
    json.member("replication", each.replication);
    json.member("error", each.error);
  });
  if (run.status == status::not_converged) json.member("why_not_converged", run.why_not_converged);
}

void write_wait(json_writer& json, const wait& step) {
  json.member("process", step.process);
  json.member("waits", step.to_output ? "output" : "input");
  json.member("on", step.on);
  json.member("link_clock", step.link_clock);
  json.member("message_time", step.message_time);
}

}  // namespace

void write_members(json_writer& json, const result& run) {
  json.member("format", json_format);
  json.member("version", run.version);
  json.member("model", run.model);
  json.member("model_hash", hexadecimal(run.model_hash));
  json.key("params").object(style::compact, [&] {
    for (const auto& [name, number] : run.params) json.member(name, number);
  });
  json.member("status", word_for(run.status, status_words));
  write_options(json, run.options);
  json.member("auto", run.is_automatic);
  json.member("end_time", run.end_time);
  json.member("events", run.events);
  json.member("digest", hexadecimal(run.digest));
  json.member("in_transit", run.in_transit);
  json.member("wall_seconds", run.wall_seconds);
  json.member("warnings", run.warnings);
  if (run.gridlock) {
    json.key("gridlock").object(style::compact, [&] {
      json.member("time", run.gridlock->time);
      json.member("nodes", run.gridlock->nodes);
      if (run.options.replications) json.member("replications", run.gridlock->replications);
    });
  }
  json.key("nodes").object(style::lines, [&] {
    for_each_node(run, 0, count_nodes(run), [&](const node_result& node) {
      json.key(node.name).object(style::compact, [&] { write_node(json, node, run.classes); });
    });
  });
  if (run.options.interval)
    json.key("intervals").object(style::lines, [&] { write_intervals(json, run); });
  if (run.options.replications) write_replications(json, run);
  json.key("sync").object(style::lines, [&] { write_sync(json, run.sync); });
  json.key("placement").object(style::lines, [&] { write_placement(json, run); });
  if (run.deadlock.empty()) return;
  json.key("deadlock").object(style::lines, [&] {
    json.key("cycle").objects(run.deadlock, [&](const wait& step) { write_wait(json, step); });
  });
}

}  // namespace detail

void write_json(std::ostream& out, const result& run) {
  detail::json_writer json(out);
  json.object(detail::style::lines, [&] { detail::write_members(json, run); });
}

}  // namespace tryst::sim
