#include "experiment/visit_stream.hpp"

#include <fmt/format.h>

#include "experiment/simulation.hpp"

namespace tryst::sim::detail {
namespace {

/// Beginning a stretch costs something for each node and each job that is held, so it must give
/// several rows for each.
std::uint64_t row_budget(std::uint64_t held) noexcept {
  constexpr std::uint64_t least = 32768;
  return std::max(least, 2 * held);
}

/// It ends with every field, so rows that tie are the same.
bool is_earlier_row(const visit_row& a, const visit_row& b) noexcept {
  if (a.left != b.left) return a.left < b.left;
  const auto rest = [](const visit_row& row) {
    return std::tuple(std::uint32_t{row.node}, row.arrived, row.started, row.job, row.job_class,
                      row.ending());
  };
  return rest(a) < rest(b);
}

}  // namespace

bool wants_visits(const monitor& watcher) noexcept {
  return watcher.on_visit || watcher.visits != nullptr;
}

visit_stream::visit_stream(simulation& run, const monitor& watcher)
    : run_(run), watcher_(watcher), budget_(row_budget(greatest(run.ranks, run.net.own().size()))) {
  run.state.log_visits();
}

void visit_stream::begin(const records_mark* resumed) {
  if (resumed != nullptr) rows_passed_ = resumed->rows;
  together(run_.ranks, [&] {
    if (run_.ranks.rank == 0 && watcher_.visits != nullptr)
      watcher_.visits->begin(run_.net, resumed);
  });
}

tick visit_stream::next_end() {
  if (run_.state.until < end_) return end_;
  // Time in which nothing happens gives no rows, and says nothing of the pace.
  from_ = run_.next_event();
  if (from_ >= std::min(run_.net.until, last_tick)) return end_ = never;
  const tick wanted = std::min({from_ + next_length_, run_.net.until, last_tick});
  return end_ = std::max(-greatest(run_.ranks, -before_rush(wanted)), from_ + 1);
}

/// The latest time, up to `end`, before which this rank's sources make no more than the budget.
tick visit_stream::before_rush(tick end) const {
  std::vector<tick> times;
  const auto keep_earliest = [&] {
    if (times.size() <= budget_) return;
    const auto cut = times.begin() + static_cast<std::ptrdiff_t>(budget_);
    std::nth_element(times.begin(), cut, times.end());
    end = *cut;
    times.erase(cut, times.end());
  };
  const std::function<bool(tick)> count = [&](tick time) {
    if (time >= end) return false;
    times.push_back(time);
    if (times.size() >= 2 * budget_) keep_earliest();
    return true;
  };
  for (const node_id id : run_.net.own()) {
    if (const node* const each = run_.state.find(id)) each->foresee_jobs(count);
  }
  keep_earliest();
  return end;
}

void visit_stream::after_stretch(bool is_pause) {
  const tick horizon = run_.state.until;
  if (horizon < end_ && !is_pause) return;
  std::vector<visit_row> past;
  std::uint64_t held = run_.net.own().size() + run_.state.jobs_kept();
  for (const node_id id : run_.net.own()) {
    node* const each = run_.state.find(id);
    if (each == nullptr) continue;
    each->log().take_past(horizon, id, past);
    held += each->log().size();
  }
  rows_since_ += pass_on(std::move(past));
  if (horizon < end_ || horizon == never) return;
  budget_ = row_budget(greatest(run_.ranks, held));
  // A quiet spell may be followed by a busy one, so the stretches lengthen step by step.
  const auto rows = static_cast<double>(std::max<std::uint64_t>(std::exchange(rows_since_, 0), 1));
  const double length =
      static_cast<double>(horizon - from_) * std::min(static_cast<double>(budget_) / rows, 4.0);
  next_length_ = static_cast<tick>(std::clamp(length, 1.0, static_cast<double>(last_tick)));
}

records_mark visit_stream::mark() {
  records_mark now{rows_passed_};
  together(run_.ranks, [&] {
    if (run_.ranks.rank == 0 && watcher_.visits != nullptr) now.file = watcher_.visits->secure();
  });
  return now;
}

void visit_stream::finish(tick end, tick horizon) {
  std::vector<visit_row> rest;
  for (const node_id id : run_.net.own()) {
    if (const node* const each = run_.state.find(id)) each->list_last_visits(end, horizon, rest);
  }
  pass_on(std::move(rest));
}

std::uint64_t visit_stream::pass_on(std::vector<visit_row> own) {
  std::sort(own.begin(), own.end(),
            [](const visit_row& a, const visit_row& b) { return is_earlier_row(a, b); });
  std::vector<visit_row> all;
  for (std::vector<visit_row>& part :
       gather(run_.ranks, std::move(own), cluster::audience::first)) {
    if (all.empty()) {
      all = std::move(part);
    } else {
      const auto joint = all.insert(all.end(), part.begin(), part.end());
      std::inplace_merge(all.begin(), joint, all.end(), is_earlier_row);
    }
  }
  together(run_.ranks, [&] {
    if (all.empty()) return;
    const network& net = run_.net;
    const auto is_possible = [&](const visit_row& row) {
      return row.origin() < net.size() && row.job_class < net.classes.size() &&
             row.ending() <= outcome::baulked;
    };
    if (!std::ranges::all_of(all, is_possible))
      throw run_error("the checkpoint had a job that no node could have made");
    if (watcher_.visits != nullptr) watcher_.visits->take(all);
    if (!watcher_.on_visit) {
      rows_passed_ += all.size();
      return;
    }
    for (const visit_row& row : all) tell_user(row);
  });
  return greatest<std::uint64_t>(run_.ranks, all.size());
}

void visit_stream::tell_user(const visit_row& row) {
  const network& net = run_.net;
  const auto if_known = [&](tick time) {
    return time == never ? std::nullopt : std::optional(net.time.to_units(time));
  };
  watcher_.on_visit({.row = rows_passed_++,
                     .job = fmt::format("{}#{}", net.name_of(row.origin()), row.number()),
                     .job_class = net.classes[row.job_class],
                     .node = net.name_of(row.node),
                     .arrived = net.time.to_units(row.arrived),
                     .started = if_known(row.started),
                     .left = if_known(row.left),
                     .outcome = row.left == never ? std::nullopt : std::optional(row.ending())});
}

}  // namespace tryst::sim::detail
