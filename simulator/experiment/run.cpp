#include <fmt/format.h>

#include "experiment/analyser.hpp"
#include "experiment/checkpoint/checkpoint.hpp"
#include "experiment/replications.hpp"
#include "experiment/visit_stream.hpp"
#include "model/validation.hpp"
#include "protocols/registry.hpp"

namespace tryst::sim {
namespace {

using namespace detail;

/// Enough of a result to tell the steps that led to an error.
result steps_so_far(const simulation& failed, recorder& steps) {
  const network& net = failed.net;
  result out{.model = net.model.name, .options = net.options};
  for (node_id id = 0; id < net.size(); ++id) out.nodes.emplace_back().name = net.name_of(id);
  for (std::uint32_t index = 0; index < failed.way().places.processors; ++index)
    out.sync.processes.emplace_back().name = processor_name(index);
  out.recording = std::make_shared<recording>(steps.take());
  return out;
}

/// A simulation that may outlast the call that ran it.
struct lasting_run {
  lasting_run(std::shared_ptr<const plan> settled, std::shared_ptr<const run_workers> sharing,
              monitor& watcher)
      : planned(std::move(settled)),
        workers(std::move(sharing)),
        run(*planned, watcher, workers->run_ranks()) {}

  std::shared_ptr<const plan> planned;
  std::shared_ptr<const run_workers> workers;
  simulation run;
};

result run_once(simulation& only, const plan& planned, monitor& watcher) {
  std::optional<recorder> steps;
  if (watcher.record && can_record(planned.net.options, watcher)) {
    only.record_with(
        steps.emplace(*watcher.record, planned.net.time, planned.net.options.grain == grain::node));
  }
  if (wants_visits(watcher)) only.log_visits();
  bool came_to_its_end = true;
  try {
    if (watcher.checkpoint) {
      came_to_its_end = run_with_checkpoints(only, *watcher.checkpoint, watcher);
    } else {
      if (only.visits() != nullptr) only.visits()->begin(nullptr);
      only.advance(planned.net.until);
    }
  } catch (...) {
    if (steps && watcher.on_fault && !only.way().how->is_built_in)
      watcher.on_fault(steps_so_far(only, *steps));
    throw;
  }
  result out = only.collect(watcher.sole_report == sole_report::unknown);
  if (!came_to_its_end) out.status = status::interrupted;
  if (steps) out.recording = std::make_shared<recording>(steps->take());
  return out;
}

void check_watching(const network& net, const monitor& watcher) {
  const run_options& options = net.options;
  if ((watcher.on_message || watcher.checkpoint || wants_visits(watcher)) &&
      (options.precision || options.replications)) {
    refuse_option(
        net.model, options.precision ? "precision" : "replications",
        fmt::format("a {} is of one run of fixed length, so it cannot go with replications",
                    watcher.checkpoint   ? "checkpoint"
                    : watcher.on_message ? "trace"
                                         : "file of records"));
  }
  if (watcher.on_message && watcher.checkpoint)
    throw model_error("a trace cannot go with checkpoints, as it could not be resumed");
  if (const protocol_entry* how = find_protocol(options.protocol);
      watcher.checkpoint && how != nullptr && !how->is_exact) {
    refuse_option(net.model, "protocol",
                  fmt::format("an {} run cannot have checkpoints, as its errors would pass unseen "
                              "into whatever run went on from one",
                              how->name));
  }
  if (watcher.on_message && options.ranks > 1U)
    refuse_option(net.model, "ranks", "a trace needs the run to be on one rank; give --ranks 1");
  if (watcher.record && !(watcher.record->from >= 0))
    throw model_error("a recording cannot begin before time 0");
}

}  // namespace

result run(const model& network, const run_options& options) {
  monitor unwatched;
  return run(network, options, unwatched);
}

result run(const model& network, const run_options& options, monitor& watcher) {
  cluster& world = world_of(watcher);
  run_options asked = options;
  // Only a run that keeps to one protocol can be followed, and this one shows every hop.
  if (options.protocol == auto_protocol &&
      (watcher.on_message || (watcher.record && can_record(options, watcher)))) {
    asked.protocol = "sequential";
    asked.ranks = 1;
  }
  const auto settled = std::make_shared<plan>(network.data(), asked, world.size, world);
  plan& planned = *settled;
  const bool is_one_run = !options.replications && !options.precision;
  if (is_one_run && !asked.ranks && !planned.automatic && *planned.net.options.ranks < world.size)
    planned.warnings.push_back(leaves_ranks_idle(options.protocol, world.size));
  planned.fit_ranks_to(watcher);
  const std::vector<measure> measures = choose_measures(planned.net);
  check_watching(planned.net, watcher);
  const auto warn = [&](const std::vector<std::string>& warnings) {
    if (watcher.on_warning) std::for_each(warnings.begin(), warnings.end(), watcher.on_warning);
  };
  warn(planned.warnings);
  const auto sharing = std::make_shared<run_workers>(world, *planned.net.options.ranks,
                                                     runs_at_once(options.cores, options));
  const run_workers& workers = *sharing;
  result out{.model = network.name(), .options = planned.net.options};
  if (options.precision) {
    out = run_to_precision(planned, measures, workers, watcher);
  } else if (options.replications) {
    out = run_replications(planned, workers, watcher);
    if (auto warning = warn_of_heavy_tails(planned.net, out)) out.warnings.push_back(*warning);
  } else {
    std::shared_ptr<lasting_run> lasting;
    together(world, [&] {
      if (!workers.is_ours(0)) return;
      as_one_group(workers.run_ranks(), [&] {
        lasting = std::make_shared<lasting_run>(settled, sharing, watcher);
        out = run_once(lasting->run, planned, watcher);
      });
    });
    if (lasting && watcher.sole_report != sole_report::unknown)
      out.unread_nodes = lasting->run.read_nodes(lasting);
    // The others wait here, and hand over their figures, until the first has written its report.
    if (world.rank != 0) out.unread_nodes.reset();
  }
  warn(out.warnings);
  out.warnings.insert(out.warnings.begin(), planned.warnings.begin(), planned.warnings.end());
  for (node_result& node : out.nodes) {
    if (!watcher.is_for_reports) node.by_class = node.classes_seen.all();
  }
  out.is_automatic = options.protocol == auto_protocol;
  out.version = TRYST_VERSION;
  if (watcher.sole_report != sole_report::text) out.model_hash = hash_of(network.data());
  out.params = network.data().params;
  return out;
}

}  // namespace tryst::sim
