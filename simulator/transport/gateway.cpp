#include "transport/gateway.hpp"

#include <thread>

#include "base/stopwatch.hpp"
#include "transport/on_failure.hpp"

namespace tryst::sim::detail {

void gateway::run(const std::function<void()>& body, const std::function<bool()>& resolve_stall,
                  const std::function<void()>& beside) {
  const auto run_beside = [&] { on_failure(beside, [&] { fail(); }); };
  try {
    with_scope([&](scope& all) {
      if (beside) all.spawn(run_beside);
      par([&] { work(body); }, [&] { serve(resolve_stall); });
      all.cancel();
    });
  } catch (const std::exception& error) {
    ranks_.abandon(error.what());
    throw;
  }
  if (rounds_) rounds_->close();
  together(ranks_, [&] {
    if (error_) std::rethrow_exception(error_);
  });
}

void gateway::work(const std::function<void()>& body) {
  const auto in_scope = [&](scope& processes) {
    working_ = &processes;
    // Word of a failure may have come before there was anything to cancel.
    if (!is_abandoned_) body();
  };
  on_failure([&] { with_scope(in_scope); },
             [&] {
               working_ = nullptr;
               fail();
             });
  working_ = nullptr;
  is_done_ = true;
}

void gateway::fail() {
  error_ = std::current_exception();
  spread_failure();
}

/// Each rank tells its parent and its children in a binary tree.
void gateway::spread_failure() {
  is_abandoned_ = true;
  if (ranks_.rank > 0) pack((ranks_.rank - 1) / 2, failure);
  for (const std::uint32_t child : {2 * ranks_.rank + 1, 2 * ranks_.rank + 2}) {
    if (child < ranks_.size) pack(child, failure);
  }
}

void gateway::serve(const std::function<bool()>& resolve_stall) {
  for (stopwatch quiet;;) {
    if (is_abandoned_ && working_ != nullptr) std::exchange(working_, nullptr)->cancel();
    if (pump()) quiet = {};
    // Another thread may be waiting for a message, and will not be seen to stall until it sleeps.
    if (is_threaded_ && !is_done_ && (quiet.seconds() < 5e-4 || (rounds_ && rounds_->is_open()))) {
      yield();
      std::this_thread::yield();
      continue;
    }
    if (is_abandoned_ && working_ != nullptr) continue;
    if (!pri_alt(on_receive(nudges_, [](bool) { return false; }), on_stall([] { return true; })))
      continue;
    const std::optional<cluster::numbers> all = await_stall_of_all();
    quiet = {};
    if (!all) continue;
    // By now every rank knows if the run is abandoned. What is left may wait for a timer, which
    // cannot expire while this process takes the stalls.
    if (all->back() == 0 || is_abandoned_) return;
    on_failure(
        [&] {
          // It may wait, and another process fail meanwhile.
          if (!resolve_stall()) is_abandoned_ = true;
        },
        [&] {
          error_ = std::current_exception();
          is_abandoned_ = true;
        });
  }
}

/// Returns whether anything went out or came in.
bool gateway::pump() {
  if (nudges_.size() > 0) nudges_.receive();
  {
    const std::lock_guard locked(packing_);
    for (const std::uint32_t rank : addressees_)
      leaving_.emplace_back(rank, std::exchange(batches_[rank].bytes(), {}));
    addressees_.clear();
  }
  const bool has_sent = !leaving_.empty();
  for (auto& [rank, bytes] : leaving_) ranks_.send(rank, std::move(bytes));
  sent_ += std::ssize(leaving_);
  leaving_.clear();
  return take_in() || has_sent;
}

bool gateway::take_in() {
  const std::int64_t received_before = received_;
  for (; const std::optional<std::string> batch = ranks_.poll(); ++received_) {
    for (archive from(*batch); from.has_more() && !is_abandoned_;) {
      address to = 0;
      from(to);
      if (to == failure) {
        spread_failure();
      } else {
        doors_.at(to)(from);
      }
    }
  }
  const bool has_outcome = rounds_ && !is_abandoned_ && rounds_->poll();
  return has_outcome || received_ != received_before;
}

/// Returns nothing if a message comes first. The last count is of the ranks that are not done.
std::optional<cluster::numbers> gateway::await_stall_of_all() {
  for (const stopwatch idle; !take_in();) {
    const double waited = idle.seconds();
    // Most waits are short, and not worth a sum.
    if (!is_summing_ && (is_done_ || !rounds_) && waited > 2e-5) {
      ranks_.begin_reduce(cluster::lane::stalls, {sent_, received_, is_done_ ? 0 : 1},
                          cluster::fold::sum);
      is_summing_ = true;
    }
    if (const std::optional<cluster::numbers> total =
            is_summing_ ? ranks_.reduced(cluster::lane::stalls) : std::nullopt) {
      is_summing_ = false;
      if (std::exchange(last_sum_, total) == total && (*total)[0] == (*total)[1])
        return std::exchange(last_sum_, {});
    }
    // There may be more ranks than cores.
    if (waited > 0.01) {
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    } else if (waited > 2e-5) {
      std::this_thread::yield();
    }
  }
  return std::nullopt;
}

}  // namespace tryst::sim::detail
