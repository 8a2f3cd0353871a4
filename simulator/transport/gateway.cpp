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
  is_abandoned_ = true;
  error_ = std::current_exception();
  for (std::uint32_t rank = 0; rank < ranks_.size; ++rank) {
    if (bool nothing = false; rank != ranks_.rank) post(rank, failure, nothing);
  }
}

void gateway::serve(const std::function<bool()>& resolve_stall) {
  for (stopwatch quiet;;) {
    if (is_abandoned_ && working_ != nullptr) std::exchange(working_, nullptr)->cancel();
    if (pump()) quiet = {};
    // Another thread may be waiting for a message, and will not be seen to stall until it sleeps.
    if (is_threaded_ && quiet.seconds() < 5e-4) {
      yield();
      std::this_thread::yield();
      continue;
    }
    if (is_abandoned_ && working_ != nullptr) continue;
    const auto keep = [this](const packet& leaving) { return pack(leaving), false; };
    if (!pri_alt(on_receive(outbox_, keep), on_stall([] { return true; }))) continue;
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
  for (std::size_t left = outbox_.size(); left > 0; --left) pack(outbox_.receive());
  const std::int64_t sent_before = sent_;
  for (std::uint32_t rank = 0; rank < ranks_.size; ++rank) {
    if (batches_[rank].empty()) continue;
    ranks_.send(rank, std::exchange(batches_[rank], {}));
    ++sent_;
  }
  return take_in() || sent_ != sent_before;
}

bool gateway::take_in() {
  const std::int64_t received_before = received_;
  for (; const std::optional<std::string> batch = ranks_.poll(); ++received_) {
    for (archive from(*batch); from.has_more() && !is_abandoned_;) {
      address to = 0;
      from(to);
      if (to == failure) {
        is_abandoned_ = true;
      } else {
        doors_.at(to)(from);
      }
    }
  }
  return received_ != received_before;
}

/// Returns nothing if a message comes first. The last count is of the ranks that are not done.
std::optional<cluster::numbers> gateway::await_stall_of_all() {
  for (const stopwatch idle; !take_in();) {
    // Most waits are short, and not worth a sum.
    if (!is_summing_ && idle.seconds() > 2e-5) {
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
    if (idle.seconds() > 0.01) {
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    } else if (idle.seconds() > 2e-5) {
      std::this_thread::yield();
    }
  }
  return std::nullopt;
}

}  // namespace tryst::sim::detail
