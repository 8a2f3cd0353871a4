#include "wiring.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tryst/detail/conduit.hpp>

#include "misuse.hpp"
#include "scheduler.hpp"

namespace tryst::detail {

void wiring::note(const offer& use) {
  if (use.kind == action::closed) return;
  const scheduler& here = home_of(*use.owner);
  const bool sends = use.kind == action::send;
  const std::lock_guard locked(mutex_);
  link_ends& ends = links_[use.target->serial()];
  if (!(sends ? ends.senders : ends.receivers).insert(here.number()).second) return;
  names_[here.number()] = here.name();
  for (const processor_number other : sends ? ends.receivers : ends.senders) {
    if (other == here.number()) continue;
    const processor_number from = sends ? here.number() : other;
    const processor_number to = sends ? other : here.number();
    neighbours_[from][to].outgoing.push_back(use.target->describe());
    neighbours_[to][from].incoming.push_back(use.target->describe());
    check(from, use);
    check(to, use);
  }
}

void wiring::check(processor_number processor, const offer& use) {
  constexpr std::size_t links_of_a_transputer = 4;
  std::size_t needed = 0;
  std::string listing;
  for (const auto& [other, links] : neighbours_[processor]) {
    needed += std::max(links.outgoing.size(), links.incoming.size());
    for (const auto& name : links.outgoing)
      listing += fmt::format("\n  {} to {}", name, names_[other]);
    for (const auto& name : links.incoming)
      listing += fmt::format("\n  {} from {}", name, names_[other]);
  }
  if (needed <= links_of_a_transputer) return;
  const process_record& user = record_of(*use.owner);
  throw misuse(use.where,
               fmt::format("a transputer has four links, but {} needs {} now that {}, placed on {} "
                           "at {}, uses {}:{}",
                           names_[processor], needed, user.name(), home_of(user).name(),
                           to_string(user.work.where), use.target->describe(), listing));
}

}  // namespace tryst::detail
