#include "ranks/far_receiver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <mutex>

#include "src/misuse.hpp"

namespace tryst::detail {

/// Stands in for the sender in an extended rendezvous. Waking it answers the offer.
struct far_receiver::held_offer : process_base {
  held_offer(far_receiver& end, std::uint64_t taken)
      : kept(end.link(), stake::memory), at(end), ticket(taken) {
    run = [](errand& self) {
      const std::unique_ptr<held_offer> held(static_cast<held_offer*>(&self));
      held->at.answer(held->ticket, topic::taken);
    };
  }

  share kept;
  far_receiver& at;
  std::uint64_t ticket;
};

far_receiver::far_receiver(outlet& out, int rank, std::string name, std::size_t capacity)
    : far_side(std::move(name), capacity, {"link_from", 0}), out_(out), rank_(rank) {}

std::string far_receiver::describe() const {
  return fmt::format("from rank {}{}", rank_, number_ == 0 ? ", which has not opened it" : "");
}

void far_receiver::adopt(const packing& values) noexcept { values_ = &values; }

void far_receiver::connect(std::uint64_t number) {
  const std::lock_guard locked(link());
  number_ = number;
  if (is_closing_) out_.post(rank_, topic::receiver_closed, number_);
}

bool far_receiver::attempt(offer& mine, outcome& result, wake_list& woken) {
  if (mine.kind == action::receive_extended && link().capacity() != 0) {
    throw misuse(mine.where, "an extended rendezvous needs a channel without a buffer, unlike " +
                                 link().describe());
  }
  if (unread_) std::rethrow_exception(std::exchange(unread_, nullptr));
  if (!come_.empty()) {
    hand_over(mine, woken);
    return true;
  }
  result = outcome::closed;
  if (link().is_closed()) return true;
  if (std::exchange(has_declined_, false)) out_.post(rank_, topic::wanted, number_);
  return false;
}

void far_receiver::hand_over(offer& receiver, wake_list& woken) {
  const std::uint64_t ticket = header_of(come_.front()).number;
  std::unique_ptr<held_offer> held;
  if (receiver.kind == action::receive_extended) held = std::make_unique<held_offer>(*this, ticket);
  values_->read(contents_of(come_.front()), receiver.value);
  [&]() noexcept {
    come_.pop_front();
    if (held) {
      receiver.owner->holding = held.release();
    } else if (link().capacity() == 0) {
      answer(ticket, topic::taken);
    } else {
      if (link().capacity() != unbounded && !is_closing_) out_.post(rank_, topic::room, number_);
      show_size(come_.size(), woken);
    }
  }();
}

void far_receiver::arrive(std::string message, wake_list& woken) {
  const header front = header_of(message);
  if (front.about == topic::value && is_dropped_) return;
  if (link().is_closed()) return answer(front.number, topic::too_late);
  come_.push_back(std::move(message));
  if (front.about == topic::value) show_size(come_.size(), woken);
  while (!come_.empty()) {
    offer* const waiter = claim_waiter(action::receive);
    if (waiter == nullptr) break;
    try {
      hand_over(*waiter, woken);
      end_wait(*waiter, outcome::done, woken);
    } catch (...) {
      if (header_of(come_.front()).about == topic::brief_offer) unread_ = std::current_exception();
      send_back(*waiter, woken);  // so that the exception is met by a process
    }
  }
  if (front.about == topic::brief_offer) decline(front.number);
}

/// Does nothing if the offer has been answered, or is held in an extended rendezvous.
void far_receiver::decline(std::uint64_t ticket) {
  const auto found = std::ranges::find_if(
      come_, [&](const std::string& each) { return header_of(each).number == ticket; });
  if (found == come_.end()) return;
  come_.erase(found);
  has_declined_ = true;
  answer(ticket, topic::declined);
}

void far_receiver::say_closed() {
  if (!std::exchange(is_closing_, true) && number_ != 0)
    out_.post(rank_, topic::receiver_closed, number_);
}

void far_receiver::close_fully(wake_list& woken) {
  say_closed();
  if (link().capacity() == 0) {
    for (const std::string& each : come_) answer(header_of(each).number, topic::too_late);
  }
  if (link().capacity() == 0 || is_dropped_) come_.clear();
  show_size(come_.size(), woken);
  shut(woken);
}

void far_receiver::close(bool is_dropped, wake_list& woken) noexcept {
  is_dropped_ = is_dropped_ || is_dropped;
  is_dropped_ || link().capacity() == 0 ? close_fully(woken) : say_closed();
}

bool far_receiver::hear(std::string message) {
  const header front = header_of(message);
  wake_list woken;
  const std::lock_guard locked(link());
  if (front.about == topic::sender_closed) {
    close_fully(woken);
  } else if (front.about == topic::withdrawal) {
    decline(front.number);
  } else {
    arrive(std::move(message), woken);
  }
  return front.about == topic::sender_closed;
}

}  // namespace tryst::detail
