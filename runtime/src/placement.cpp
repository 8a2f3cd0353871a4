#include "placement.hpp"

#include "host_loop.hpp"
#include "processor_state.hpp"

namespace tryst::detail {

placement::placement(group& parent, scheduler& target, bool cancelled, std::size_t count) noexcept
    : list_hook{},
      parent_(parent),
      origin_(parent.processor()),
      count_(count),
      group_(target, *this, cancelled) {}

template <void (placement::*Action)()>
void placement::post(errand_for<placement>& trip, scheduler& to) noexcept {
  trip.prepare<Action>(*this);
  to.driver().post(trip);
}

placement& placement::start(const task& work, const inheritance& traits, group& parent,
                            processor_state& place, scheduler& target) {
  auto& made = *new placement(parent, target, parent.is_cancelling(), 1);
  made.place_ = place.shared_from_this();
  made.work_ = work;
  made.children_.tasks = &made.work_;
  made.children_.end = 1;
  made.children_.traits = traits;
  made.post<&placement::begin>(made.opening_, target);
  return made;
}

void placement::steal(const portion& taken, scheduler& thief, shared_backlog& own) noexcept {
  const batch& from = *taken.from;
  auto& made = *new placement(*from.owner, thief, false, taken.count);
  made.children_.tasks = from.tasks;
  made.children_.next = taken.first;
  made.children_.end = taken.first + taken.count;
  made.children_.replicated = from.replicated;
  made.children_.traits = from.traits;
  made.group_.offer(made.children_, own);
  thief.launches.attend_to_pool(from.traits.high_priority);
  made.post<&placement::adopted>(made.opening_, made.origin_);
}

void placement::cancel() noexcept {
  ++unanswered_;
  post<&placement::stop>(stopping_, group_.processor());
}

void placement::begin() { group_.start(children_); }

void placement::stop() {
  group_.cancel_children();
  post<&placement::answered>(stopping_, origin_);
}

void placement::report_failure(std::exception_ptr failure) noexcept {
  failure_ = std::move(failure);
  post<&placement::failed>(failing_, origin_);
}

void placement::report_end(bool by_cancellation) noexcept {
  by_cancellation_ = by_cancellation;
  post<&placement::ended>(ending_, origin_);
}

void placement::adopted() { parent_.adopt(*this); }

void placement::failed() { parent_.fail(std::move(failure_)); }

void placement::ended() {
  unlink();
  answered();
}

void placement::answered() {
  if (--unanswered_ > 0) return;
  parent_.count_endings(count_, nullptr, by_cancellation_);
  delete this;
}

}  // namespace tryst::detail
