#include "ranks/far_sender.hpp"

#include <fmt/format.h>

#include <mutex>

#include "src/domain.hpp"
#include "src/misuse.hpp"

namespace tryst::detail {

far_sender::far_sender(outlet& out, const link_request& wanted, std::uint64_t number)
    : far_side(wanted.name, wanted.capacity, wanted.where),
      out_(out),
      values_(wanted.values),
      rank_(wanted.rank),
      number_(number) {}

std::string far_sender::describe() const { return fmt::format("to rank {}", rank_); }

std::string far_sender::pack(const offer& mine) const {
  std::string message = outlet::blank();
  values_.write(message, mine.value);
  if (message.size() > transport::largest_piece)
    throw misuse(mine.where, "a value that crosses between ranks must be under 1 GiB");
  return message;
}

bool far_sender::attempt(offer& mine, outcome& result, wake_list& woken) {
  if (link().is_closed()) {
    result = outcome::closed;
    return true;
  }
  if (home_of(*mine.owner).run().others == nullptr)
    throw misuse(mine.where, link().describe() + " belongs to another run");
  if (link().capacity() == 0) {
    result = outcome::likely;
    return may_be_wanted_;
  }
  if (buffered_ == link().capacity()) return false;
  fill_buffer(mine, woken);
  return true;
}

void far_sender::fill_buffer(const offer& mine, wake_list& woken) {
  out_.post(rank_, topic::value, number_, 0, pack(mine));
  if (link().capacity() != unbounded) show_size(++buffered_, woken);
}

void far_sender::admit_waiter(wake_list& woken) {
  while (buffered_ < link().capacity()) {
    offer* const waiter = claim_waiter(action::send);
    if (waiter == nullptr) return;
    try {
      fill_buffer(*waiter, woken);
      end_wait(*waiter, outcome::done, woken);
    } catch (...) {
      send_back(*waiter, woken);  // so that the exception is met by the sender, whose value it is
    }
  }
}

outcome far_sender::meet(offer& mine, time_point deadline, bool grace) {
  scheduler& here = home_of(*mine.owner);
  process_base& self = *mine.owner;
  const bool is_brief = deadline != never && deadline <= here.now();
  std::string message = pack(mine);
  here.prepare_timer();
  open_offer made;
  made.owner = &self;
  {
    const std::lock_guard locked(link());
    if (link().is_closed()) return outcome::closed;
    made.ticket = ++tickets_;
    out_.post(rank_, is_brief ? topic::brief_offer : topic::offer, number_, made.ticket,
              std::move(message));
    open_offers_.push_back(made);
    open_wait(self, true);
    if (is_brief) self.state = wait_state::held;
  }

  mine.in_queue = standing::queued;  // which lets a report name the link
  wait_note note;
  note.offers = &mine;
  note.count = 1;
  note.where = mine.where;
  const outcome ending = here.block(note, is_brief ? never : deadline, grace);
  if (ending != outcome::done) {
    std::unique_lock locked(link());
    if (!made.answer) {
      [&]() noexcept { out_.post(rank_, topic::withdrawal, number_, made.ticket); }();
      self.state = wait_state::held;
      locked.unlock();
      here.block(note);
    }
  }
  mine.in_queue = standing::free;

  if (made.answer == topic::taken) return outcome::done;
  if (made.answer == topic::too_late) return outcome::closed;
  return is_brief ? outcome::given_up : ending;
}

void far_sender::answer(const header& front, wake_list& woken) {
  if (front.about == topic::declined) may_be_wanted_ = false;
  for (open_offer& each : open_offers_) {
    if (each.ticket != front.number) continue;
    each.unlink();
    each.answer = front.about;
    wait_state held = wait_state::held;
    // If neither succeeds, a timer or a cancellation has woken it, and it will find the answer.
    if (each.owner->state.compare_exchange_strong(held, wait_state::claimed) || claim(*each.owner))
      woken.add(*each.owner);
    return;
  }
}

void far_sender::close(bool /*is_dropped*/, wake_list& woken) noexcept {
  if (link().is_closed()) return;
  out_.post(rank_, topic::sender_closed, number_);
  show_size(0, woken);
  shut(woken);
}

bool far_sender::hear(const header& front) {
  wake_list woken;
  const std::lock_guard locked(link());
  if (front.about == topic::receiver_closed) {
    has_heard_close_ = true;
    close(false, woken);
  } else if (front.about == topic::wanted) {
    may_be_wanted_ = true;
    while (const offer* waiter = claim_waiter(action::send))
      end_wait(*waiter, outcome::likely, woken);
  } else if (front.about != topic::room) {
    answer(front, woken);
  } else if (!link().is_closed()) {
    show_size(--buffered_, woken);
    admit_waiter(woken);
  }
  return has_heard_close_ && open_offers_.empty();
}

}  // namespace tryst::detail
