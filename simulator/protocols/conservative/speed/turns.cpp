#include "protocols/conservative/speed/turns.hpp"

#include <bit>

namespace tryst::sim::detail {
namespace {

/// The jobs of the last step must be on their links before anything arrives at this time.
stamp first_due(const logical_process& self) {
  stamp first = end_of_time;
  for (const auto& each : self.last_sent()) first = std::min(first, stamp{each.arrives.time});
  return first;
}

}  // namespace

turns::seat::seat(bool is_near, std::size_t inputs)
    : turns(is_near ? make_channel<turn>(1) : make_link<turn>(1)),
      answers(is_near ? make_channel<stamp>(1) : make_link<stamp>(1)),
      is_in_news(inputs) {}

void turns::begin(stall& all) {
  leaves_ = std::bit_ceil(all.size());
  tree_.assign(2 * leaves_, {end_of_time, 0});
  present_.clear();
  for (std::uint32_t index = 0; index < all.size(); ++index) {
    if (index == seats_.size())
      seats_.emplace_back(all[index].processor() == 0, all[index].inputs().size());
    if (all[index].state() == logical_process::activity::finished) continue;
    present_.push_back(index);
    all.wake(index);
  }
  all.release();
  // Only when all have left their waits, and sent all that they can, may they look at their links.
  for (const std::uint32_t index : present_) seats_[index].answers.second.receive();
  for (const std::uint32_t index : present_) give(index, {-1});
}

void turns::give_out(stall& all, std::uint64_t events) {
  constexpr std::uint64_t between_counts = 1024;
  const stamp end = all[0].end();
  std::uint64_t given = 0;
  for (std::uint64_t done = 0; done < events && earliest().when() < end && !all.is_stopping();) {
    const std::uint32_t index = earliest().process();
    const logical_process& process = all[index];
    const std::uint64_t before = process.events();
    set(index, end_of_time);
    give(index, earliest().when());
    done += process.events() - before;
    if (++given == between_counts) all.count_leaps(std::exchange(given, 0));
  }
  all.count_leaps(given);
}

void turns::dismiss() {
  for (const std::uint32_t index : present_)
    seats_[index].turns.first.send({{earliest().when().time}, true});
}

void turns::give(std::uint32_t process, stamp limit) {
  seat& own = seats_[process];
  own.turns.first.send({limit});
  set(process, own.answers.second.receive());
  for (const delivery& each : own.sent) {
    seats_[each.process].add_news(each.input);
    lower(static_cast<std::uint32_t>(each.process), each.arrives);
  }
  own.sent.clear();
}

void turns::take(logical_process& self) {
  seat& own = seats_[self.index()];
  own.is_held_up = !self.try_flush();
  for (const input_link& in : self.inputs()) own.add_news(in.index());
  own.answers.first.send(end_of_time);
  turn next = own.turns.second.receive();
  for (; !next.is_last; next = own.turns.second.receive())
    own.answers.first.send(take_one(self, own, next.limit));
  // Each input gets back the null that was skipped, or a later one.
  for (input_link& in : self.inputs()) in.raise_clock(std::max(in.clock(), next.limit));
}

/// Returns the stamp of its next event.
stamp turns::take_one(logical_process& self, seat& own, stamp limit) {
  constexpr std::uint64_t longest_turn = 1024;
  const stamp end = self.end();
  for (const std::uint64_t last = self.events() + longest_turn;;) {
    for (const std::size_t input : own.news) {
      self.inputs()[input].skip_nulls();
      own.is_in_news[input] = 0;
    }
    own.news.clear();
    stamp next = self.next_event();
    if (own.is_held_up) next = std::min(next, first_due(self));
    if (next > limit || next >= end || self.events() >= last) return next;
    if (!std::exchange(own.is_held_up, false)) {
      if (const input_link* used = self.earliest_input()) own.add_news(used->index());
      self.process();
    }
    self.force_flush();
    for (const auto& [by, arrives] : self.last_sent()) {
      limit = std::min(limit, arrives);
      if (by->receiver() == self.index()) {
        own.add_news(by->receiver_input());
      } else if (arrives < end) {
        own.sent.push_back({by->receiver(), by->receiver_input(), arrives});
      }
    }
  }
}

void turns::set(std::uint32_t process, stamp next) noexcept {
  next_event winner(next, process);
  for (std::size_t at = leaves_ + process; at > 0; at /= 2) {
    tree_[at] = winner;
    const next_event other = tree_[at ^ 1U];
    winner = other < winner ? other : winner;
  }
}

void turns::lower(std::uint32_t process, stamp next) noexcept {
  const next_event earlier(next, process);
  for (std::size_t at = leaves_ + process; at > 0 && earlier < tree_[at]; at /= 2)
    tree_[at] = earlier;
}

}  // namespace tryst::sim::detail
