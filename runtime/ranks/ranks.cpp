#include <fmt/format.h>

#include <tryst/ranks.hpp>

#include "ranks/rank_run.hpp"
#include "ranks/rank_state.hpp"
#include "src/misuse.hpp"

namespace tryst {
namespace {

/// Collective. Every rank either begins a run or departs, so none waits for a rank that has gone.
void call_the_roll(detail::rank_state& state, bool is_departing) {
  if (state.departed) return;
  detail::transport& between = *state.between;
  const std::int64_t first = least_of_ranks(between, is_departing ? between.rank : between.size);
  if (first < between.size) state.departed = static_cast<int>(first);
}

}  // namespace

ranks::ranks(std::unique_ptr<detail::rank_state> state) noexcept : state_(std::move(state)) {}

ranks::~ranks() { call_the_roll(*state_, true); }

int ranks::own() const noexcept { return state_->between->rank; }

int ranks::size() const noexcept { return state_->between->size; }

void ranks::execute(const detail::task& first, const run_options& options) {
  if (detail::scheduler::current() != nullptr || state_->current != nullptr)
    throw misuse(first.where, "a run on ranks cannot start in a process, or during another");
  if (options.virtual_time || options.seed)
    throw misuse(first.where, "a run on ranks cannot have virtual time or a seed");
  call_the_roll(*state_, false);
  if (state_->departed)
    throw rank_failed(fmt::format("rank {} has ended without joining this run", *state_->departed));

  detail::rank_run part(*state_->between);
  const auto forget = [this](detail::rank_run* /*ended*/) { state_->current = nullptr; };
  const std::unique_ptr<detail::rank_run, decltype(forget)> while_it_runs(&part, forget);
  state_->current = &part;
  part.execute(first, options);
}

detail::share ranks::open(const detail::link_request& wanted) const {
  const detail::scheduler* const here = detail::scheduler::current();
  detail::rank_run* const part = state_->current;
  if (here == nullptr || here->run().others == nullptr || part == nullptr)
    throw misuse(wanted.where, "only a process of ranks::run can open a link between ranks");
  if (wanted.rank < 0 || wanted.rank >= size()) {
    throw misuse(wanted.where, fmt::format("there is no rank {}; the ranks are 0 to {}",
                                           wanted.rank, size() - 1));
  }
  if (wanted.name.empty()) throw misuse(wanted.where, "a link between ranks needs a name");
  if (wanted.capacity > unbounded) {
    throw misuse(wanted.where,
                 fmt::format("a capacity of {} is impossible", static_cast<long>(wanted.capacity)));
  }
  return part->open(wanted);
}

void detail::report_uneven_persist() {
  throw usage_error("a persist function has read other fields than it wrote");
}

}  // namespace tryst
