#include "placement.hpp"

#include "group.hpp"
#include "host_loop.hpp"
#include "processor_state.hpp"

namespace tryst::detail {

placement::placement(const task& work, group& parent, processor_state& place, scheduler& target)
    : list_hook{},
      work_(work),
      parent_(parent),
      origin_(parent.processor()),
      target_(target),
      place_(place.shared_from_this()) {}

placement& placement::start(const task& work, group& parent, processor_state& place,
                            scheduler& target, bool high_priority, bool cancelled) {
  auto& made = *new placement(work, parent, place, target);
  made.high_priority_ = high_priority;
  made.born_cancelled_ = cancelled;
  made.life_.prepare<&placement::begin>(made);
  target.driver().post(made.life_);
  return made;
}

void placement::cancel() noexcept {
  ++unanswered_;
  stopping_.prepare<&placement::stop>(*this);
  target_.driver().post(stopping_);
}

void placement::begin() {
  try {
    process_ = &target_.spawn(work_, *this, high_priority_);
    process_->cancelled = born_cancelled_;
    return;
  } catch (...) {
    failure_ = std::current_exception();
  }
  report_end();
}

void placement::stop() {
  if (process_ != nullptr) detail::cancel(*process_);
  stopping_.prepare<&placement::answered>(*this);
  origin_.driver().post(stopping_);
}

void placement::child_ended(process_record& /*child*/, std::exception_ptr failure,
                            bool by_cancellation) noexcept {
  process_ = nullptr;
  failure_ = std::move(failure);
  by_cancellation_ = by_cancellation;
  report_end();
}

void placement::report_end() noexcept {
  life_.prepare<&placement::ended>(*this);
  origin_.driver().post(life_);
}

void placement::ended() {
  unlink();
  if (failure_) parent_.fail(std::move(failure_));
  answered();
}

void placement::answered() {
  if (--unanswered_ > 0) return;
  parent_.count_ending(nullptr, by_cancellation_);
  delete this;
}

}  // namespace tryst::detail
