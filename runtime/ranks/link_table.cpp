#include "ranks/link_table.hpp"

#include <fmt/format.h>

#include <mutex>

#include "src/misuse.hpp"

namespace tryst::detail {
namespace {

/// Takes over the share in its memory that a new link starts with.
share first_share(const far_side& fresh) noexcept {
  share kept(fresh.link(), stake::memory);
  fresh.link().drop_share(stake::memory);
  return kept;
}

/// All the owning ends of a side hold one share in the memory between them.
share first_end(const far_side& of, stake side) noexcept {
  of.link().add_share(stake::memory);
  return {of.link(), side};
}

void drop(far_side& side) noexcept {
  wake_list woken;
  const std::lock_guard locked(side.link());
  side.close(true, woken);
}

std::string capacity_in_words(std::size_t capacity) {
  return capacity == unbounded ? "unbounded" : std::to_string(capacity);
}

}  // namespace

share link_table::open(const link_request& wanted) {
  if (wanted.rank == own_) return open_within(wanted);
  return wanted.side == stake::sending ? open_sender(wanted) : open_receiver(wanted);
}

share link_table::open_sender(const link_request& wanted) {
  auto* const side = new far_sender(out_, wanted, ++opened_);
  senders_.emplace(opened_, entry<far_sender>{first_share(*side), side});
  out_.post(wanted.rank, topic::open, opened_, wanted.capacity,
            outlet::blank() + wanted.values.type->name() + '\0' + wanted.name);
  return first_end(*side, stake::sending);
}

share link_table::open_receiver(const link_request& wanted) {
  const std::string_view type = wanted.values.type->name();
  auto found = find_partner(wanted.rank, wanted.name, stake::receiving);
  if (found == half_open_.end())
    found = add_receiver(wanted.rank, wanted.name, stake::receiving, type, wanted.capacity);
  if (const std::string fault = difference(found, type, wanted.capacity); !fault.empty())
    throw misuse(wanted.where, fault);
  found->second.side->adopt(wanted.values);
  share end = first_end(*found->second.side, stake::receiving);
  if (found->second.opened == stake::sending) half_open_.erase(found);
  return end;
}

share link_table::open_within(const link_request& wanted) {
  const std::string_view type = wanted.values.type->name();
  if (const auto found = find_partner(own_, wanted.name, wanted.side); found != half_open_.end()) {
    if (const std::string fault = difference(found, type, wanted.capacity); !fault.empty())
      throw misuse(wanted.where, fault);
    return std::move(half_open_.extract(found).mapped().kept);
  }
  auto [mine, other] = make_owning_shares(wanted.type, reach::any_processor, wanted.capacity,
                                          wanted.name, wanted.where);
  if (wanted.side == stake::receiving) std::swap(mine, other);
  half_open_.emplace(
      std::pair(own_, wanted.name),
      half_open{wanted.side, std::string(type), wanted.capacity, nullptr, std::move(other)});
  return std::move(mine);
}

link_table::half_open_links::iterator link_table::find_partner(int rank, const std::string& name,
                                                               stake side) {
  const auto [first, last] = half_open_.equal_range({rank, name});
  return first != last && first->second.opened != side ? first : half_open_.end();
}

link_table::half_open_links::iterator link_table::add_receiver(int rank, const std::string& name,
                                                               stake opened, std::string_view type,
                                                               std::size_t capacity) {
  auto* const side = new far_receiver(out_, rank, name, capacity);
  share kept = first_share(*side);
  return half_open_.emplace(std::pair(rank, name),
                            half_open{opened, std::string(type), capacity, side, kept});
}

std::string link_table::difference(half_open_links::const_iterator first, std::string_view type,
                                   std::size_t capacity) const {
  const half_open& other = first->second;
  if (other.type == type && other.capacity == capacity) return {};
  const std::string ends = fmt::format("the two ends of link \"{}\" from rank {} to rank {}",
                                       first->first.second, first->first.first, own_);
  if (other.type != type) return ends + " are for different types";
  const auto [least, most] = std::minmax(other.capacity, capacity);
  return fmt::format("{} have different capacities, {} and {}", ends, least,
                     capacity_in_words(most));
}

void link_table::on_open(const header& front, std::string_view contents) {
  const std::string_view type = contents.substr(0, contents.find('\0'));
  const std::string name(contents.substr(type.size() + 1));
  auto found = find_partner(front.from, name, stake::sending);
  const std::string fault = found != half_open_.end() ? difference(found, type, front.number) : "";
  if (found == half_open_.end() || !fault.empty())
    found = add_receiver(front.from, name, stake::sending, type, front.number);
  half_open& link = found->second;
  receivers_.emplace(std::pair(front.from, front.link), entry<far_receiver>{link.kept, link.side});
  link.side->connect(front.link);
  if (link.opened == stake::receiving) half_open_.erase(found);
  if (!fault.empty()) throw usage_error(fault);
}

void link_table::deliver(std::string message) {
  const header front = header_of(message);
  if (front.about == topic::open) return on_open(front, contents_of(message));
  // A withdrawal or word of room may have crossed with the link's last message.
  if (front.about <= topic::sender_closed) {
    const auto found = receivers_.find({front.from, front.link});
    if (found != receivers_.end() && found->second.side->hear(std::move(message)))
      receivers_.erase(found);
  } else if (const auto found = senders_.find(front.link); found != senders_.end()) {
    if (found->second.side->hear(front)) senders_.erase(found);
  }
}

void link_table::close_all() noexcept {
  for (const auto& each : senders_) drop(*each.second.side);
  for (const auto& each : receivers_) {
    if (each.second.side->is_adopted()) drop(*each.second.side);
  }
  for (const auto& each : half_open_) {
    if (each.second.side != nullptr && each.second.side->is_adopted()) drop(*each.second.side);
  }
}

std::string link_table::describe_unopened() const {
  std::string lines;
  for (const auto& [key, link] : half_open_) {
    const bool lacks_receiver = link.opened == stake::sending;
    if (lacks_receiver || key.first == own_) {
      lines += fmt::format("  has not opened link \"{}\" {} rank {}\n", key.second,
                           lacks_receiver ? "from" : "to", key.first);
    }
  }
  return lines;
}

}  // namespace tryst::detail
