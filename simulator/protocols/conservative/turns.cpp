#include "protocols/conservative/turns.hpp"

#include <bit>

namespace tryst::sim::detail {

turn_giver::turn_giver(assembly& all, const processes& members)
    : all_(all), members_(members), leaves_(std::bit_ceil(members.size())), tree_(2 * leaves_) {
  for (std::uint32_t index = 0; index < members.size(); ++index) {
    if (members[index]->io.doing != ports::activity::finished) present_.push_back(index);
  }
  all.phase = phase::turns;
  // The first order takes a process out of its wait, so that no message can wake it. Only then may
  // they look at their links, which they do at the second.
  for (const std::uint32_t index : present_) give_turn(index, before_all_time);
  for (const std::uint32_t index : present_) give_turn(index, before_all_time);
}

std::uint64_t turn_giver::give_out(std::uint64_t events) {
  constexpr std::uint64_t between_reports = 1024;
  std::uint64_t turns = 0;
  for (std::uint64_t done = 0;
       done < events && earliest().time < all_.until && !all_.run.watch.stop_requested();) {
    const std::uint32_t process = earliest().process;
    set(process, end_of_time);
    done += give_turn(process, earliest().when());
    if (++turns % between_reports == 0)
      all_.run.watch.report_overhead(overhead::recoveries, between_reports * effort_of::turn);
  }
  return turns;
}

void turn_giver::dismiss() {
  all_.phase = phase::usual;
  for (const std::uint32_t index : present_) {
    ports& io = members_[index]->io;
    io.orders.in.send({.clocks = std::vector(io.inputs.size(), stamp{earliest().time, 0})});
  }
}

std::uint64_t turn_giver::give_turn(std::uint32_t process, stamp limit) {
  ports& io = members_[process]->io;
  const std::uint64_t before = io.tally.events;
  io.orders.in.send({.turn = limit});
  set(process, io.answers.out.receive());
  for (const auto& [line, arrival] : io.sent_in_turn) {
    if (line->to == process) continue;
    members_[line->to]->io.mail.push_back(line->input);
    lower(line->to, arrival);
  }
  io.sent_in_turn.clear();
  return io.tally.events - before;
}

void turn_giver::set(std::uint32_t process, stamp next) noexcept {
  next_event winner{next.time, next.rank, process};
  for (std::size_t at = leaves_ + process; at > 0; at /= 2) {
    tree_[at] = winner;
    if (const next_event& other = tree_[at ^ 1U]; other.when() < winner.when()) winner = other;
  }
}

void turn_giver::lower(std::uint32_t process, stamp next) noexcept {
  for (std::size_t at = leaves_ + process; at > 0 && next < tree_[at].when(); at /= 2)
    tree_[at] = {next.time, next.rank, process};
}

}  // namespace tryst::sim::detail
