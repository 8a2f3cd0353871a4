#include "lp/supervisor.hpp"

#include <fmt/format.h>

namespace tryst::sim::detail {

bool supervisor::resolve_stall() {
  has_released_ = awaits_timer_ = false;
  cause_ = stall_cause::other;
  if (!decide()) return false;
  if (awaits_timer_) {
    watchdog_.let_timer_expire();
  } else {
    release();
  }
  return true;
}

/// Its cost grows with the number of ranks, as `recover` may look at every process.
void supervisor::update_mirrors() {
  archive written;
  for (const auto& each : own_) {
    std::uint32_t index = each->nodes.process();
    written(index, *each);
  }
  cluster& ranks = all_.run.hosts.ranks;
  std::vector<std::string> by_rank = concatenate(ranks, std::vector{std::move(written.bytes())});
  by_rank[ranks.rank].clear();
  for (const std::string& bytes : by_rank) {
    for (archive theirs(bytes); theirs.has_more();) {
      std::uint32_t index = 0;
      theirs(index);
      theirs(*shown_[index]);
    }
  }
}

/// Between ranks, a stall is found only when nothing is in transit. Slow links must be no worse.
void supervisor::land_messages() {
  for (const auto& each : own_) {
    for (const output_port& output : each->io.outputs) output.line->arrived = output.posted;
  }
}

bool supervisor::decide() {
  if (all_.run.options.schedule) land_messages();

  if (all_.is_users) together(all_.run.hosts.ranks, [this] { all_.require_no_error(); });
  if (all_.give_up_at) {
    if (on_any_rank(blocking_log::clock::now() >= *all_.give_up_at)) {
      end_.horizon.reset();
      end_.status = status::interrupted;
      return false;
    }
  } else if (on_any_rank(all_.run.watch.stop_requested())) {
    stop_early();
    return true;
  }
  bounds_.work_out(all_.is_users ? lower_bounds::care::exact : lower_bounds::care::quick);
  if (has_mirrors_) update_mirrors();
  if (all_.is_users) watchdog_.observe();
  // Wake-ups that change nothing must not keep a timer from expiring.
  const bool woke_in_vain = std::exchange(has_woken_, false) && watchdog_.is_idle();
  if (woke_in_vain && await_timer()) return true;
  has_woken_ = wake_some();
  // A timer has its chance before a buffer grows.
  return has_woken_ || (!watchdog_.is_idle() && await_timer()) || grow_or_report();
}

/// Returns whether there is one to wait for.
bool supervisor::await_timer() noexcept {
  awaits_timer_ = watchdog_.has_timer();
  return awaits_timer_;
}

/// Returns whether any process is to run again.
bool supervisor::wake_some() {
  if (!watchdog_.has_given_up()) let_protocol_recover();
  if (has_released_) return true;
  bool has_recovered = has_orders();
  if (!has_recovered && !bounds_.is_exact()) {
    bounds_.work_out(lower_bounds::care::exact);
    let_protocol_recover();
    has_recovered = has_orders();
  }
  all_.run.watch.report_overhead(has_recovered ? overhead::recoveries : overhead::waits,
                                 effort_of::meeting + own_.size());
  if (!has_recovered) end_idle_links();
  if (!watchdog_.has_given_up()) end_pauses();
  return has_recovered || has_orders();
}

/// Ranks that went separate ways from here would wait for one another for ever.
void supervisor::let_protocol_recover() {
  if (!all_.is_users) return call_recover();
  cluster& ranks = all_.run.hosts.ranks;
  together(ranks, [this] { call_recover(); });
  if (on_any_rank(from_rank(ranks, 0, checksum_) != checksum_))
    all_.fail("recover() did not do the same on every rank");
}

void supervisor::call_recover() {
  all_.is_recovering.store(true, std::memory_order_relaxed);
  stall blocked(*this);
  try {
    rules_.recover(blocked);
  } catch (...) {
    all_.blame("recover()");
  }
  all_.is_recovering.store(false, std::memory_order_relaxed);
}

/// Brings the end forward to just after the latest event that any node has seen.
void supervisor::stop_early() {
  cause_ = stall_cause::stopping;
  all_.run.watch.request_stop();
  all_.give_up_at = blocking_log::clock::now() + std::chrono::seconds(1);
  const tick until = all_.run.earliest_common_stop();
  if (until < all_.until) {
    end_.horizon = all_.until = until;
    end_.status = status::interrupted;
  }
  for (const auto& each : own_) {
    if (each->io.doing != lp::activity::finished) order_for(*each);
  }
}

/// Tells a process that a link will never carry a job again, but only when no job is left anywhere
/// or nulls are going round for nothing. To tell it sooner would hide the protocol's deadlocks.
void supervisor::end_idle_links() {
  for (const auto& each : own_) {
    const lp::activity doing = each->io.doing;
    if (doing != lp::activity::paused &&
        (doing != lp::activity::awaiting_input || bounds_.has_work()))
      continue;
    for (const input_port& input : each->io.inputs) {
      if (lower_bounds::of(*input.line) == end_of_time && !all_.is_over(input.clock))
        raise_clock(input, end_of_time);
    }
  }
}

void supervisor::end_pauses() {
  for (const auto& each : own_) {
    if (each->io.doing == lp::activity::paused) order_for(*each);
  }
}

/// Enlarges the smallest full buffer in each cycle of waits (Parks, 1995). A source that has merely
/// run ahead is in no cycle, so it cannot fill memory.
bool supervisor::grow_or_report() {
  const std::vector<full_buffer> of_cycles = find_wait_cycles(all_, own_);
  if (grow(of_cycles)) return true;
  const bool has_cycle = on_any_rank(!of_cycles.empty());
  // A wait for a control message shows no cycle, though it may close one.
  if ((!has_cycle || (all_.is_users && on_any_rank(all_.control_messages > 0))) &&
      grow({least_full_buffer(all_, own_)})) {
    return true;
  }
  if (await_timer()) return true;
  if (!has_cycle) report_stuck();
  end_.deadlock = describe_deadlock(all_, own_);
  end_.status = status::deadlock;
  end_.horizon.reset();
  return false;
}

/// Returns whether any rank has a buffer to grow.
bool supervisor::grow(const std::vector<full_buffer>& full) {
  const wire* too_large = nullptr;
  for (const full_buffer& each : full) {
    const lp* const sender = each.exists() ? find_process(own_, each.process) : nullptr;
    if (sender == nullptr) continue;
    if (too_large == nullptr && each.capacity > all_.run.gauge.most_on_links())
      too_large = sender->io.outputs[each.output].line;
    cause_ = stall_cause::full_buffer;
    order_for(*sender).grow = each.output;
  }
  if (on_any_rank(too_large != nullptr)) {
    const tick now = all_.run.earliest_common_stop() - 1;
    together(all_.run.hosts.ranks, [&] {
      if (too_large != nullptr) all_.overflow(*too_large, now);
    });
  }
  return has_orders();
}

/// With no cycle of waits on links, some process must be waiting for something else.
void supervisor::report_stuck() const {
  // The one to name has not finished and waits on no link, if there is such. Then it is the first.
  const auto obscurity = [](const lp& each) {
    const std::uint64_t grade = (each.io.doing == lp::activity::finished ? 2U : 0U) +
                                (each.io.awaited_wire() != nullptr ? 1U : 0U);
    return grade << 32U | each.nodes.process();
  };
  std::uint64_t clearest = std::uint64_t{4} << 32U;
  for (const auto& each : own_) clearest = std::min(clearest, obscurity(*each));
  cluster& ranks = all_.run.hosts.ranks;
  const auto index = static_cast<std::uint32_t>(least(ranks, clearest));
  std::string complaint;
  if (const lp* const stuck = find_process(own_, index)) {
    complaint =
        stuck->finished() && stuck->state() != lp::activity::running
            ? fmt::format("'{}' has finished(), but it waits when it should return", stuck->name())
            : fmt::format(
                  "every process is blocked, and '{}' waits at time {} for something that no link "
                  "can bring",
                  stuck->name(), all_.in_words(stuck->clock()));
  }
  all_.fail(fault::deadlock, from_rank(ranks, all_.rank_of(index), std::move(complaint)));
}

void supervisor::raise_clock(const input_port& input, stamp time) {
  if (time <= input.clock) return;
  const lp& receiver = *input.line->receiver;
  std::vector<stamp>& clocks = order_for(receiver).clocks;
  clocks.resize(receiver.io.inputs.size());
  clocks[input.line->input] = std::max(clocks[input.line->input], time);
}

order& supervisor::order_for(const lp& process) {
  order& given = orders_[process.nodes.process()];
  given.ends_pause = process.io.doing == lp::activity::paused;
  return given;
}

/// Nobody has been woken before the first release, so the stall is noted while it still lasts.
void supervisor::note_orders(recorder& log) const {
  if (!has_released_) {
    const bool is_done = cause_ == stall_cause::other && !bounds_.has_work();
    log.note({act::stall,
              none,
              none,
              {},
              static_cast<std::uint64_t>(is_done ? stall_cause::no_work : cause_)});
  }
  for (const auto& [index, given] : orders_) {
    const ports& io = find_process(own_, index)->io;
    for (std::size_t input = 0; input < given.clocks.size(); ++input) {
      if (given.clocks[input] == stamp{}) continue;
      log.note({act::order_clock,
                none,
                io.inputs[input].line->index,
                {.time = given.clocks[input].time},
                index});
    }
    if (given.grow != none) {
      log.note({act::order_growth, none, io.outputs[given.grow].line->index, {}, index});
    } else if (given.clocks.empty()) {
      log.note({act::order_resume, none, none, {}, index});
    }
  }
}

void supervisor::release() {
  if (recorder* log = all_.run.watch.recording(); log != nullptr && !orders_.empty())
    note_orders(*log);
  has_released_ = has_released_ || !orders_.empty();
  for (auto& [index, given] : orders_) {
    if (all_.inbox_of(index) != nullptr) all_.post(index, {.ordered = std::move(given)});
  }
  orders_.clear();
}

}  // namespace tryst::sim::detail
