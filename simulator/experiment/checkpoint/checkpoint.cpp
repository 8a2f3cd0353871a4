#include "experiment/checkpoint/checkpoint.hpp"

#include <fmt/format.h>

#include "base/stopwatch.hpp"
#include "experiment/checkpoint/resuming.hpp"
#include "experiment/checkpoint/saving.hpp"
#include "experiment/checkpoint/shared_file.hpp"
#include "experiment/visit_stream.hpp"
#include "file/work_file.hpp"

namespace tryst::sim::detail {
namespace {

/// A run's hold on its checkpoint. Every member is collective, and only the first rank has the
/// file.
class checkpoint_keeper {
 public:
  checkpoint_keeper(simulation& run, const checkpoint_options& options, const monitor& watcher)
      : run_(run) {
    check(options);
    together(run.ranks, [&] {
      if (run.ranks.rank != 0) return;
      heading_ = heading_for(run.net, run.visits() != nullptr);
      file_ = std::make_unique<work_file>(options.path);
      if (options.resume) return;
      const std::optional<std::string> moved = file_->set_aside();
      if (moved && watcher.on_warning) watcher.on_warning(*moved);
    });
    const bool has_resumed = options.resume && resume(options.path);
    if (!has_resumed && run.visits() != nullptr) run.visits()->begin(nullptr);
  }

  void save() {
    checkpoint_heading now = heading_;
    now.time = run_.state.until;
    if (run_.visits() != nullptr) now.records = run_.visits()->mark();
    save_checkpoint(run_, file_.get(), std::move(now));
  }

 private:
  void check(const checkpoint_options& options) const {
    const network& net = run_.net;
    for (node_id id = 0; id < net.size(); ++id) {
      if (net.facts(id).can_be_saved) continue;
      throw model_error(fmt::format(
          "'{}' cannot be saved in a checkpoint: {}", net.name_of(id),
          net.facts(id).can_be_copied
              ? "its state needs a member persist(sim::archive&)"
              : "it is a process, and a stack cannot be copied; write the node with sim::custom"));
    }
    if (!(options.seconds >= 0))
      throw model_error("the time between checkpoints cannot be negative");
  }

  /// Returns whether there was a checkpoint.
  bool resume(const std::string& path) {
    try {
      byte_source saved;
      const auto has_contents = [&] {
        saved = shared_file::bytes_of(file_->earlier_work(), path);
        return saved.size > 0;
      };
      if (!from_first(run_.ranks, has_contents)) return false;
      const checkpoint_heading found = resume_from(
          run_, saved, file_ ? file_->place() : "",
          [&](const checkpoint_heading& seen) { require_same_run(seen, heading_, run_.net); });
      if (found.records) run_.visits()->begin(&*found.records);
      return true;
    } catch (const model_error& error) {
      throw model_error(fmt::format("cannot resume from '{}': {}", path, error.what()));
    }
  }

  simulation& run_;
  checkpoint_heading heading_;
  std::unique_ptr<work_file> file_;
};

/// Short enough to answer a signal soon, and long enough to spread the cost of starting every node.
tick next_span(tick span, double seconds, std::uint64_t events, std::uint64_t nodes) {
  if (seconds < 0.05 || events < 20 * nodes) return std::min(2 * span, last_tick);
  return seconds > 0.2 && events > 80 * nodes ? std::max<tick>(span / 2, 1) : span;
}

}  // namespace

bool run_with_checkpoints(simulation& run, const checkpoint_options& options,
                          const monitor& watcher) {
  checkpoint_keeper keeper(run, options, watcher);
  run.finish_every_stretch();
  std::uint64_t events = run.events();
  stopwatch since_saved;
  // Time that passes quickly may be followed by a rush, so a stretch is never a large part of the
  // run.
  const tick longest = std::max<tick>(run.net.until / 64, 1);
  for (tick span = 1024;;) {
    const stopwatch stretch;
    const tick wanted = run.state.until + std::min(span, longest);
    const tick end = wanted > last_tick ? run.net.until : std::min(wanted, run.net.until);
    if (run.advance(end) != status::finished || end == run.net.until) return true;
    if (run.is_exhausted()) return run.advance(run.net.until), true;
    const bool stopping = greatest<bool>(run.ranks, watcher.stop);
    const std::uint64_t before = std::exchange(events, run.events());
    span = next_span(std::min(span, longest), greatest(run.ranks, stretch.seconds()),
                     events - before, run.net.size());
    if (stopping || greatest(run.ranks, since_saved.seconds()) >= options.seconds) {
      keeper.save();
      since_saved = {};
    }
    if (stopping) return false;
  }
}

}  // namespace tryst::sim::detail
