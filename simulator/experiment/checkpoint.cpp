#include "experiment/checkpoint.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "experiment/checkpoint_file.hpp"
#include "file/output_file.hpp"
#include "model/fingerprint.hpp"
#include "protocols/stopwatch.hpp"

namespace tryst::sim::detail {
namespace {

checkpoint heading_for(const network& net) {
  return {
      fingerprint(hash_of(net.model), net.model.params),
      fingerprint(net.options.seed, net.until, net.warmup, net.interval, net.options.resolution)};
}

void save(simulation& run, const std::string& path) {
  checkpoint all = heading_for(run.net);
  all.time = run.until;
  std::string own;
  together(run.ranks, [&] { own = run.save(); });
  all.parts = run.ranks.gather(std::move(own), cluster::audience::first);
  together(run.ranks, [&] {
    if (run.ranks.rank != 0) return;
    output_file file(path);
    file.write(to_file(all));
    file.commit();
  });
}

/// Empty if there is no such file.
std::optional<checkpoint> read(const std::string& path, const checkpoint& expected) {
  if (std::error_code ignored; !std::filesystem::exists(path, ignored)) return std::nullopt;
  std::ifstream file(path, std::ios::binary);
  if (!file) throw model_error(std::generic_category().message(errno));
  std::string bytes(checkpoint_magic.size(), ' ');
  // What is no checkpoint may be endless.
  if (file.read(bytes.data(), std::ssize(bytes)) && bytes == checkpoint_magic)
    bytes += (std::ostringstream() << file.rdbuf()).view();
  checkpoint found = from_file(bytes);
  if (found.model != expected.model) throw model_error("it is of another model, or other params");
  if (found.settings != expected.settings)
    throw model_error("it has another seed, until, warmup, interval or resolution");
  return found;
}

void prepare(simulation& run, const checkpoint_options& options) {
  const network& net = run.net;
  for (node_id id = 0; id < net.size(); ++id) {
    if (net.facts(id).can_be_saved) continue;
    throw model_error(fmt::format(
        "'{}' cannot be saved in a checkpoint: its state needs a member persist(sim::archive&)",
        net.name_of(id)));
  }
  if (!(options.seconds >= 0)) throw model_error("the time between checkpoints cannot be negative");
  from_first(run.ranks, [&] { return output_file(options.path), 0; });
  if (!options.resume) return;
  try {
    const std::optional<checkpoint> found =
        from_first(run.ranks, [&] { return read(options.path, heading_for(net)); });
    if (found) together(run.ranks, [&] { run.restore(found->time, found->parts); });
  } catch (const model_error& error) {
    throw model_error(fmt::format("cannot resume from '{}': {}", options.path, error.what()));
  }
}

/// Short enough to answer a signal soon, and long enough to spread the cost of starting every node.
tick next_span(tick span, double seconds, std::uint64_t events, std::uint64_t nodes) {
  if (seconds < 0.05 || events < 20 * nodes) return std::min(2 * span, last_tick);
  return seconds > 0.2 && events > 80 * nodes ? std::max<tick>(span / 2, 1) : span;
}

}  // namespace

bool run_with_checkpoints(simulation& run, const checkpoint_options& options,
                          const monitor& watcher) {
  prepare(run, options);
  run.finish_every_stretch();
  std::uint64_t events = run.events();
  stopwatch since_saved;
  // Time that passes quickly may be followed by a rush, so a stretch is never a large part of the
  // run.
  const tick longest = std::max<tick>(run.net.until / 64, 1);
  for (tick span = 1024;;) {
    const stopwatch stretch;
    const tick wanted = run.until + std::min(span, longest);
    const tick end = wanted > last_tick ? run.net.until : std::min(wanted, run.net.until);
    if (run.advance(end) != status::finished || end == run.net.until) return true;
    if (run.is_exhausted()) return run.advance(run.net.until), true;
    const bool stopping = greatest<bool>(run.ranks, watcher.stop);
    const std::uint64_t before = std::exchange(events, run.events());
    span = next_span(std::min(span, longest), greatest(run.ranks, stretch.seconds()),
                     events - before, run.net.size());
    if (stopping || greatest(run.ranks, since_saved.seconds()) >= options.seconds) {
      save(run, options.path);
      since_saved = {};
    }
    if (stopping) return false;
  }
}

}  // namespace tryst::sim::detail
