#include "ranks/rank_run.hpp"

#include <fmt/format.h>

#include <tryst/errors.hpp>

#include "platform/platform.hpp"

namespace tryst::detail {
namespace {

constexpr std::size_t counting_lane = 0;
constexpr std::size_t agreeing_lane = 1;
/// Others get the mutex after this many messages.
constexpr int messages_in_a_turn = 64;
constexpr std::size_t longest_report = std::size_t{1} << 20U;

/// The places in a sum.
enum tally : std::size_t { sent_in_all, received_in_all, ranks_at_work, ranks_watching };

/// In the binomial tree, which has rank 0 at its root.
int parent_of(int rank) { return rank & (rank - 1); }

/// Each child is followed by its own descendants, so a walk meets the ranks in order.
std::vector<int> children_of(int rank, int size) {
  std::vector<int> children;
  for (int step = 1; step < size - rank && (rank & step) == 0; step *= 2)
    children.push_back(rank + step);
  return children;
}

template <class Error>
bool is_error(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const Error&) {
    return true;
  } catch (...) {
    return false;
  }
}

std::string message_in(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const std::exception& known) {
    return known.what();
  } catch (...) {
    return "an exception that is no std::exception";
  }
}

}  // namespace

std::int64_t least_of_ranks(transport& between, std::int64_t own) {
  between.begin_reduce(agreeing_lane, {own}, transport::fold::least);
  std::optional<transport::numbers> least;
  poll_until([&] { return (least = between.reduced(agreeing_lane)).has_value(); });
  return least->front();
}

share rank_run::open(const link_request& wanted) {
  const std::lock_guard locked(mutex_);
  return links_.open(wanted);
}

void rank_run::execute(const task& first, const run_options& options) {
  try {
    run_processes(first, options);
  } catch (...) {
    fail(std::current_exception());
  }
  links_.close_all();
  poll_until([this] {
    take_in(messages_in_a_turn);
    return count();
  });
  throw_any_error();
}

/// No other thread uses this object before or after.
void rank_run::run_processes(const task& first, const run_options& options) {
  domain here(options);
  here.others = this;
  domain_ = &here;
  std::thread keeper;
  std::exception_ptr error;
  try {
    keeper = platform::start_thread([this] { keep(); });
    here.execute(first);
  } catch (...) {
    error = std::current_exception();
  }
  {
    const std::lock_guard locked(mutex_);
    domain_ = nullptr;
    domain_gone_.notify_one();
  }
  if (keeper.joinable()) keeper.join();
  if (error) std::rethrow_exception(error);
}

void rank_run::keep() {
  using namespace std::chrono_literals;
  using clock = std::chrono::steady_clock;
  std::unique_lock locked(mutex_);
  for (clock::time_point last_busy = clock::now(); domain_ != nullptr;) {
    const int come = take_in(messages_in_a_turn);
    const bool is_asleep = domain_->is_asleep();
    if (is_asleep || is_counting_) count();
    if (come > 0 || !is_asleep) last_busy = clock::now();
    // A sleeping rank is slow to answer by as long as this pause, and pays for each that ends.
    const bool is_alert = is_asleep && clock::now() - last_busy < 100ms;
    domain_gone_.wait_for(locked, come == messages_in_a_turn ? 10us : is_alert ? 100us : 1000us);
  }
}

void rank_run::poll(int most) noexcept {
  if (const std::unique_lock locked(mutex_, std::try_to_lock); locked) take_in(most);
}

int rank_run::take_in(int most) noexcept {
  for (int come = 0; come < most; ++come, ++received_) {
    std::optional<std::string> message = transport_.poll();
    if (!message) return come;
    try {
      if (const header front = header_of(*message); front.about == topic::failure) {
        spread_failure(front.from);
      } else {
        links_.deliver(std::move(*message));
      }
    } catch (const usage_error&) {
      fail(std::current_exception());
    }
  }
  return most;
}

void rank_run::fail(std::exception_ptr error) {
  if (!deadlock_report_.empty() || (is_failing_ && is_error<cancelled>(error))) return;
  // A process that unwinds closes its links, and that news travels faster than its error.
  const blame its = is_error<channel_closed>(error) ? blame::closed_link
                    : is_failing_                   ? blame::after_another
                                                    : blame::first_here;
  if (its < blame_) {
    blame_ = its;
    error_ = std::move(error);
  }
  spread_failure(transport_.rank);
}

void rank_run::spread_failure(int heard_from) {
  if (std::exchange(is_failing_, true)) return;
  std::vector<int> neighbours = children_of(transport_.rank, transport_.size);
  if (transport_.rank != 0) neighbours.push_back(parent_of(transport_.rank));
  for (const int each : neighbours) {
    if (each != heard_from) out_.post(each, topic::failure);
  }
  if (domain_ != nullptr) domain_->cancel_first_process();
}

/// Takes the sums one step on. Returns whether the run is over.
bool rank_run::count() {
  if (!is_counting_) {
    const repose state = domain_ != nullptr ? domain_->judge_repose() : repose::stuck;
    if (state == repose::none) return false;
    transport_.begin_reduce(
        counting_lane,
        {out_.sent(), received_, domain_ != nullptr ? 1 : 0, state == repose::watched ? 1 : 0},
        transport::fold::sum);
    is_counting_ = true;
  }
  const std::optional<transport::numbers> sum = transport_.reduced(counting_lane);
  if (!sum) return false;
  is_counting_ = false;
  if (std::exchange(last_sum_, *sum) != *sum || (*sum)[sent_in_all] != (*sum)[received_in_all])
    return false;
  last_sum_.clear();
  if ((*sum)[ranks_at_work] == 0) return true;
  resolve_stall((*sum)[ranks_watching] > 0);
  return false;
}

/// Collective. No rank goes on until all have come here, so each is seen as it was at the stall.
void rank_run::resolve_stall(bool is_watched) {
  const bool watches = domain_ != nullptr && domain_->judge_repose() == repose::watched;
  const std::int64_t watcher =
      least_of_ranks(transport_, watches ? transport_.rank : transport_.size);
  if (!is_watched && deadlock_report_.empty()) deadlock_report_ = gather_report();
  if (domain_ != nullptr && (!is_watched || watcher == transport_.rank)) domain_->resolve_stall();
}

std::string rank_run::gather_report() {
  std::string text = domain_ != nullptr
                         ? fmt::format("rank {}:\n{}", transport_.rank, domain_->describe_waits())
                         : fmt::format("rank {} has ended\n", transport_.rank);
  text += links_.describe_unopened();
  const auto shorten = [&] {
    if (text.size() <= longest_report) return;
    text.resize(text.rfind('\n', longest_report - 32) + 1);
    text += "  (more is left out)\n";
  };
  shorten();
  for (const int child : children_of(transport_.rank, transport_.size)) {
    text += transport_.hear(child);
    shorten();
  }
  if (transport_.rank != 0) transport_.tell(parent_of(transport_.rank), std::exchange(text, {}));
  transport_.broadcast(text, 0);
  text.pop_back();
  return "deadlock: no process on any rank can ever run again\n" + text;
}

void rank_run::throw_any_error() {
  const std::int64_t size = transport_.size;
  const std::int64_t least =
      least_of_ranks(transport_, static_cast<std::int64_t>(blame_) * size + transport_.rank);
  if (static_cast<blame>(least / size) != blame::none) {
    const int culprit = static_cast<int>(least % size);
    std::string message = culprit == transport_.rank ? message_in(error_) : "";
    transport_.broadcast(message, culprit);
    if (culprit == transport_.rank) std::rethrow_exception(error_);
    throw rank_failed(fmt::format("rank {} failed: {}", culprit, message));
  }
  if (!deadlock_report_.empty()) throw deadlock(deadlock_report_);
}

}  // namespace tryst::detail
