#include "experiment/replications.hpp"
#include "model/validation.hpp"
#include "protocols/simulation.hpp"

namespace tryst::sim {
namespace {

result run_once(const detail::plan& planned, monitor& watcher) {
  detail::simulation only(planned, watcher);
  std::optional<detail::recorder> steps;
  if (watcher.record)
    only.record_with(
        steps.emplace(*watcher.record, planned.net.time, planned.net.options.grain == grain::node));
  only.advance(planned.net.until);
  result out = only.collect();
  if (steps) out.recording = std::make_shared<detail::recording>(steps->take());
  return out;
}

}  // namespace

result run(const model& network, const run_options& options) {
  monitor unwatched;
  return run(network, options, unwatched);
}

result run(const model& network, const run_options& options, monitor& watcher) {
  const detail::plan planned(network.data(), options);
  const std::vector<detail::measure> measures = detail::choose_measures(planned.net);
  if (watcher.on_message && (options.precision || options.replications > 1U)) {
    detail::refuse_option(
        network.data(), options.precision ? "precision" : "replications",
        "a trace follows one run of fixed length, so it cannot go with replications");
  }
  if (watcher.record && !(watcher.record->from >= 0))
    throw model_error("a recording cannot begin before time 0");
  const auto warn = [&](const std::vector<std::string>& warnings) {
    if (watcher.on_warning) std::for_each(warnings.begin(), warnings.end(), watcher.on_warning);
  };
  warn(planned.warnings);
  result out = options.precision      ? detail::run_to_precision(planned, measures, watcher)
               : options.replications ? detail::run_replications(planned, watcher)
                                      : run_once(planned, watcher);
  warn(out.warnings);
  out.warnings.insert(out.warnings.begin(), planned.warnings.begin(), planned.warnings.end());
  out.version = TRYST_VERSION;
  out.model_hash = detail::hash_of(network.data());
  out.params = network.data().params;
  return out;
}

}  // namespace tryst::sim
